package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/crossval"
	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/report"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/run"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/files"
)

func init() { commands = append(commands, fitCommand) }

const (
	// fitProblem is the built-in problem that "magma fit" solves.
	fitProblem = "lasso-cv"
	// foldSeed is its parameter that --seed stands for.
	foldSeed = "fold-seed"
)

func isFitProblem(p host.Part) bool {
	return p.Kind == host.Problem && p.Source == host.BuiltIn && strings.TrimPrefix(p.Name, builtInPrefix) == fitProblem
}

type fitter struct {
	request
	rule, model, page string
}

func fitCommand(a *app) *cobra.Command {
	f := &fitter{request: request{app: a}, rule: result.ChooseMin}
	parts := a.catalog.BuiltIn()
	problem := parts[slices.IndexFunc(parts, isFitProblem)]
	problem.Name = builtInPrefix + fitProblem // A plugin may have taken the bare name.
	cmd := &cobra.Command{
		Use:   "fit --data FILE --target COLUMN",
		Short: "Fit a sparse model to a table, and cross-validate its penalty",
		Long: "Fit a lasso path to a table, which may hold text and gaps, and choose the penalty by cross-validation.\n" +
			"\"magma predict\" applies the model to other rows.",
		Example: `  magma fit --data data.csv --target y --drop id --model model.json --report fit.html
  magma fit --data data.csv --target y --drop id --missing mean --l1-ratio 0.5 --choose 1se
  magma fit --A A.npy --b b.npy --folds 5 --seed 7 --json`,
		Annotations: map[string]string{"solves": fitProblem},
		Args:        onlyFlags, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.settle(cmd.Context(), problem); err != nil {
				return err
			}
			// The problem refuses a length that is no number.
			penalties, _ := strconv.Atoi(cmp.Or(f.values["path"], cmd.Flag("path").DefValue))
			return f.run(cmd.Context(), &crossval.Study{Penalties: penalties})
		},
	}
	f.solverFlags(cmd)
	cmd.Flag("seed").Usage = "seed of the random folds, and of a randomised method"
	cmd.Flag("time-limit").Usage = "most time for all the solves together, such as 30s"
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "write the chosen model to `file`, as JSON, for magma predict")
	flags.StringVar(&f.page, "report", "", "write a page with the error curve and the coefficient paths to `file`, as HTML")
	oneOf(cmd, flags, &f.rule, "choose", "the penalty of least error, or the greatest within a standard error of that", result.ChooseMin, result.ChooseOneSE)
	for _, p := range problem.Params {
		if p.Name != foldSeed {
			paramFlag(cmd, p.Name, p, f.values)
		}
	}
	return cmd
}

func (f *fitter) run(ctx context.Context, study *crossval.Study) error {
	if err := checkOutputs(f.inputs(), f.model, f.page); err != nil {
		return err
	}
	f.values[foldSeed] = strconv.FormatUint(f.job.Settings.Seed%math.MaxInt, 10)
	progress := display.StartProgress("fit")
	defer progress.Close()
	f.job.Observe = study.Observe
	f.job.Follow = func(k, n int) framework.Recorder {
		label := "fit, all rows"
		if fold := (k - 1) / study.Penalties; fold > 0 {
			label = fmt.Sprintf("fit, fold %d/%d", fold, n/study.Penalties-1)
		}
		progress.Count(label, k-1, n, "solves")
		return nil
	}
	var o *run.Outcome
	session, err := f.open(ctx, progress, f.job.Choice)
	if err != nil {
		o, err = f.job.Failed(err)
	} else {
		defer session.Close()
		o, err = f.job.Solve(ctx, session)
	}
	progress.Close()
	if err != nil {
		return err
	}
	if o.Unfinished != nil {
		return o.Unfinished
	}
	fit, err := study.Conclude(&o.Run, f.rule)
	if err != nil {
		return err
	}
	return f.deliver(fit, study)
}

// deliver writes the files and the result. One that fails does not cost the others.
func (f *fitter) deliver(fit *result.Fit, study *crossval.Study) error {
	var errs []error
	if fit.Chosen != nil && f.model != "" {
		errs = append(errs, study.Model(fit).Write(f.model))
	}
	if fit.Chosen != nil && f.page != "" {
		errs = append(errs, files.WriteAtomic(f.page, report.Fit{Fit: fit}.WriteHTML))
	}
	f.clock(&fit.Seconds)
	if f.json {
		errs = append(errs, printJSON(fit))
	} else if fit.Chosen != nil {
		display.Fit(stdout, fit)
	}
	if fit.Status != framework.Converged {
		warn(f.shortfall(fit))
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return gravest(fit.Status)
}

// shortfall says which solves were not certified, and what came of that.
func (f *fitter) shortfall(fit *result.Fit) string {
	if fit.Chosen != nil {
		return display.Certified(fit) + "; the choice and the model rest on answers that are not proved"
	}
	message := string(fit.Status)
	if s := fit.Solves; s.Planned > 0 {
		message += fmt.Sprintf(" with %s of %s certified", display.Count(s.Certified), display.Counted(s.Planned, "solve"))
	}
	if fit.Cause != "" {
		message += ": " + fit.Cause
	}
	message += "; no penalty was chosen"
	for _, path := range []string{f.model, f.page} {
		if path != "" {
			message += "; " + path + " was not written"
		}
	}
	return message
}
