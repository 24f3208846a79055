package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/checkpoint"
	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/internal/run"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/files"
)

func init() { commands = append(commands, solveCommand) }

type solver struct {
	request
	out, outSparse, outIntercept, trace, checkpoint string
}

func solveCommand(a *app) *cobra.Command {
	s := &solver{request: request{app: a}}
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve a problem and certify the answer",
		Long:  "Solve a problem and certify the answer. \"magma solve PROBLEM --help\" lists a problem's own flags.",
		Example: `  magma solve lasso --data data.csv --target y --drop id --alpha 0.1 --intercept --standardize
  magma solve lasso --A A.npy --b b.npy --lambda-ratio 0.01 --path 20 --out path.csv
  magma solve bucket --A gallery --b probe.png --out x.npy --out-error e.npy
  magma solve boxqp --example torsion --grid 255x255 --plot torsion.png
  magma solve boxqp --Q Q.mtx --c c.npy --lower 0 --json`,
	}
	s.takesProblem(cmd, s.run)
	cmd.PersistentFlags().StringVar(&s.out, "out", "", "write the answer to `file`, which ends in .npy, .csv or .mtx")
	cmd.PersistentFlags().StringVar(&s.outSparse, "out-sparse", "", "write the non-zeros of the answer to `file`, which ends in .mtx")
	cmd.PersistentFlags().StringVar(&s.outIntercept, "out-intercept", "", "write the intercept, or that of each point of a path, to `file`")
	cmd.PersistentFlags().StringVar(&s.trace, "trace", "", "write every step to `file`, as CSV")
	cmd.PersistentFlags().StringVar(&s.checkpoint, "checkpoint", "", "keep the progress in `file`, and resume from it if it is there")
	return cmd
}

// checkFiles refuses an output that cannot be written, or would replace another file of the command.
func (s *solver) checkFiles() error {
	if s.outSparse != "" && !strings.EqualFold(filepath.Ext(s.outSparse), ".mtx") {
		return fmt.Errorf("%s: the name for --out-sparse must end in .mtx", s.outSparse)
	}
	for _, path := range []string{s.out, s.outSparse, s.outIntercept} {
		if path == "" {
			continue
		}
		if err := files.CheckOutput(path); err != nil {
			return err
		}
	}
	// The answer may replace the start, to go on with a solve; the others may not.
	if err := checkOutputs(s.inputs(), s.out); err != nil {
		return err
	}
	return checkOutputs(append(s.inputs(), s.out, s.x0), s.trace, s.outSparse, s.outIntercept, s.checkpoint)
}

func (s *solver) run(ctx context.Context) (err error) {
	if err := s.checkFiles(); err != nil {
		return err
	}
	if s.checkpoint != "" {
		s.job.Checkpoint, err = checkpoint.Open(s.checkpoint)
		if err != nil {
			return err
		}
	}
	progress, trace := display.StartProgress(s.job.Problem), run.NewTrace()
	defer progress.Close()
	s.job.Settings.EveryIteration, s.job.Settings.MeasureCorrections = s.trace != "", s.trace != ""
	s.job.KeepPath = s.out+s.outSparse+s.outIntercept != ""
	s.job.Follow = func(k, n int) framework.Recorder {
		label := s.job.Problem
		if n > 1 {
			label = fmt.Sprintf("%s %d/%d", label, k, n)
		}
		line := progress.Follow(label, s.job.Settings.Tolerance)
		if s.trace == "" {
			return line
		}
		return run.Both(line, func(e framework.Event) { trace.Add(k, e) })
	}
	var o *run.Outcome
	session, err := s.open(ctx, progress, s.job.Choice)
	if err != nil {
		o, err = s.job.Failed(err)
	} else {
		defer session.Close()
		o, err = s.job.Solve(ctx, session)
	}
	progress.Close()
	if err != nil {
		return err
	}
	return s.deliver(o, trace)
}

// deliver writes the files and the result. One that fails does not cost the others.
func (s *solver) deliver(o *run.Outcome, trace *run.Trace) error {
	errs := []error{o.Unfinished}
	if s.out != "" && o.Answer() != nil {
		errs = append(errs, o.Write(s.out))
	}
	if s.outSparse != "" && o.Answer() != nil {
		errs = append(errs, o.WriteSparse(s.outSparse))
	}
	if s.outIntercept != "" && o.Answer() != nil {
		errs = append(errs, o.WriteIntercepts(s.outIntercept))
	}
	if s.trace != "" && len(o.Levels) > 0 {
		errs = append(errs, files.WriteAtomic(s.trace, trace.WriteCSV))
	}
	if s.job.Checkpoint != nil {
		errs = append(errs, s.job.Checkpoint.Flush())
	}
	s.clock(&o.Seconds)
	s.countRanks(&o.Run)
	if s.json {
		errs = append(errs, printJSON(o.Run))
	} else if len(o.Levels) > 0 {
		w := bufio.NewWriter(stdout)
		display.Summary(w, &o.Run, o.Answer(), o.Names)
		errs = append(errs, w.Flush())
	}
	if unused := s.cycleFlags(); len(unused) > 0 && len(o.Levels) > 0 && o.Parts == (result.Parts{}) {
		warn(fmt.Sprintf("%s runs on one level, so %s had no effect", o.Method, strings.Join(unused, " and ")))
	}
	if o.Status != framework.Converged {
		message := shortfall(&o.Run)
		switch {
		case s.out != "" && o.Answer() == nil:
			message += "; " + s.out + " was not written"
		case s.out != "" && errs[1] == nil:
			message += "; the best point is in " + s.out
		}
		warn(message)
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return gravest(o.Status)
}

// cycleFlags lists the flags that were given and that only a multilevel method reads.
func (s *solver) cycleFlags() (names []string) {
	c := s.job.Choice
	for name, given := range map[string]bool{
		"--operator": c.Operator != "", "--coarse-model": c.Model != "", "--smoother": c.Smoother != "",
		"--coarse-solver": c.Solver != "", "--levels": c.Levels > 1, "--cycle": c.W,
	} {
		if given {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// shortfall says why a run did not converge.
func shortfall(r *result.Run) string {
	c := r.Certificate
	for _, p := range r.Path {
		if p.Status == r.Status {
			c = p.Certificate
		}
	}
	var reasons []string
	switch {
	case c.Kind == "" || r.Cause != "" && r.Status != framework.TimeLimit:
	case len(r.Path) > 0 && !slices.ContainsFunc(r.Path, func(p result.Point) bool { return p.Status == r.Status }):
		reasons = append(reasons, fmt.Sprintf("the path ended after point %d", len(r.Path)))
	case r.Stop == result.StopMapping:
		reasons = append(reasons, fmt.Sprintf("the gradient mapping did not reach %g", c.Tolerance))
	default:
		reasons = append(reasons, fmt.Sprintf("the %s is %s and the tolerance %g", display.Words(c.Kind), display.Small(float64(c.Value)), c.Tolerance))
	}
	if r.Cause != "" {
		reasons = append(reasons, r.Cause)
	}
	if len(reasons) == 0 {
		return string(r.Status)
	}
	return fmt.Sprintf("%s: %s", r.Status, strings.Join(reasons, "; "))
}
