package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/report"
	"github.com/magma-opt/magma/cmd/internal/run"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/files"
)

func init() { commands = append(commands, compareCommand) }

type comparer struct {
	request
	contest                    run.Contest
	methods, operators, models []string
	page, svg, plot            string
}

func compareCommand(a *app) *cobra.Command {
	c := &comparer{request: request{app: a, job: run.Job{TimeLimit: time.Minute}}, contest: run.Contest{Repeats: 1}, plot: report.Plots[0]}
	cmd := &cobra.Command{
		Use:   "compare",
		Short: "Time methods, operators or coarse models on one problem",
		Long: "Load a problem once, and run each method, operator or coarse model from the same start to the same stop.\n" +
			"Several lists give all their combinations. With none, magma is set against fista.",
		Example: `  magma compare lasso --A A.npy --b b.npy --lambda-ratio 0.05 --methods magma,fista,apcg --report report.html
  magma compare lasso --A A.npy --b b.npy --lambda-ratio 0.05 --coarse-models support,smoothed --repeats 5
  magma compare bucket --A gallery --b probe.png --methods magma-classic,fista --stop gradient-mapping --random-starts 3
  magma compare boxqp --example obstacle --grid 63x63 --operators full-weighting,aggregation`,
	}
	flags := cmd.PersistentFlags()
	for _, list := range []struct {
		kind  host.Kind
		names *[]string
	}{{host.Method, &c.methods}, {host.Operator, &c.operators}, {host.CoarseModel, &c.models}} {
		name := string(list.kind) + "s"
		flags.StringSliceVar(list.names, name, nil, display.Words(name)+" to compare, as a `list` with commas")
		complete(cmd, name, a.completeParts(list.kind))
	}
	positiveInt(flags, &c.contest.Repeats, "repeats", "solves from each start; the median time is shown")
	positiveInt(flags, &c.contest.RandomStarts, "random-starts", "start from this many random points, the same for all")
	flags.StringVar(&c.page, "report", "", "write a page with plots to `file`, as HTML")
	flags.StringVar(&c.svg, "svg", "", "write one plot to `file`, as SVG")
	oneOf(cmd, flags, &c.plot, "svg-plot", "the plot for --svg", report.Plots...)
	c.takesProblem(cmd, c.run)
	return cmd
}

// entrants returns all combinations of the lists, labelled by what was listed.
func (c *comparer) entrants() (all []run.Entrant) {
	base, methods := c.job.Choice, c.methods
	if len(methods)+len(c.operators)+len(c.models) == 0 {
		methods = []string{base.Method, "fista", "restarted-fista"}
	}
	listed := func(names []string, otherwise string) []string {
		if len(names) == 0 {
			return []string{otherwise}
		}
		return names
	}
	for _, method := range listed(methods, base.Method) {
		for _, model := range listed(c.models, base.Model) {
			for _, operator := range listed(c.operators, base.Operator) {
				e := run.Entrant{Label: method, Choice: base}
				e.Choice.Method, e.Choice.Model, e.Choice.Operator = strings.TrimSpace(method), strings.TrimSpace(model), strings.TrimSpace(operator)
				if len(c.models) > 0 {
					e.Label += "/" + model
				}
				if len(c.operators) > 0 {
					e.Label += "/" + operator
				}
				all = append(all, e)
			}
		}
	}
	return all
}

// admit tries each entrant, and keeps one of those that come to the same. A
// refusal is an error, except in a table of combinations, where some are expected.
func (c *comparer) admit(ctx context.Context, s *host.Session, entrants []run.Entrant) (refusals []string, err error) {
	combined := len(entrants) > max(len(c.methods), len(c.operators), len(c.models), 3)
	seen := map[string]bool{}
	for _, e := range entrants {
		o, err := c.contest.Try(ctx, s, e)
		switch {
		case err != nil && combined:
			refusals = append(refusals, fmt.Sprintf("left out %s: %v", e.Label, err))
		case err != nil:
			return nil, fmt.Errorf("%s: %w", e.Label, err)
		case o.Status == framework.Interrupted || o.Status == framework.PluginFailure:
			return nil, fmt.Errorf("%s: %w: %s", e.Label, o.Status, o.Cause)
		case !seen[display.Method(&o.Run)]:
			seen[display.Method(&o.Run)] = true
			if o.Parts.Operator == "" {
				e.Label = o.Method
			}
			c.contest.Entrants = append(c.contest.Entrants, e)
		}
	}
	if len(c.contest.Entrants) == 0 {
		return nil, errors.New(strings.Join(refusals, "\n"))
	}
	return refusals, nil
}

func (c *comparer) run(ctx context.Context) error {
	if c.x0 != "" && c.contest.RandomStarts > 0 {
		return errors.New("--x0 and --random-starts both set the start; give one")
	}
	if c.contest.Repeats > 1e6/max(c.contest.RandomStarts, 1) {
		return errors.New("--repeats times --random-starts must be at most a million")
	}
	if err := checkOutputs(append(c.inputs(), c.x0), c.page, c.svg); err != nil {
		return err
	}
	entrants, progress := c.entrants(), display.StartProgress(c.job.Problem)
	defer progress.Close()
	var choices []host.Choice
	for _, e := range entrants {
		choices = append(choices, e.Choice)
	}
	session, err := c.open(ctx, progress, choices...)
	if err != nil {
		return err
	}
	defer session.Close()
	c.contest.Job, c.contest.Progress = c.job, progress
	refusals, err := c.admit(ctx, session, entrants)
	if err != nil {
		return err
	}
	comparison, err := c.contest.Run(ctx, session)
	progress.Close()
	if err != nil {
		return err
	}
	for _, refusal := range refusals {
		warn(refusal)
	}
	return c.deliver(comparison)
}

func (c *comparer) deliver(comparison report.Comparison) error {
	var statuses, errs []error
	for i := range comparison.Runs {
		r := &comparison.Runs[i]
		c.clock(&r.Seconds)
		if r.Cause != "" {
			warn(r.Label + ": " + shortfall(&r.Run))
		}
		statuses = append(statuses, r.Status)
	}
	comparison.Setting = c.setting(comparison)
	if c.json {
		errs = append(errs, printJSON(comparison.Comparison))
	} else {
		display.Heading(stdout, comparison.Setting)
		fmt.Fprintln(stdout)
		for _, table := range display.Comparison(comparison.Comparison) {
			table.Print(stdout, "  ")
			fmt.Fprintln(stdout)
		}
		fmt.Fprintf(stdout, "The best objective is %s.\n%s\n", display.Objective(display.Best(comparison.Comparison)), display.WorkNote)
	}
	if c.page != "" {
		errs = append(errs, files.WriteAtomic(c.page, comparison.WriteHTML))
	}
	if c.svg != "" {
		errs = append(errs, files.WriteAtomic(c.svg, func(w io.Writer) error { return comparison.WriteSVG(w, c.plot) }))
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return gravest(statuses...)
}

// setting says what was solved, to which stop and on what.
func (c *comparer) setting(comparison report.Comparison) string {
	first := comparison.Runs[0]
	stop := fmt.Sprintf("to a %s of %g", display.Words(first.Certificate.Kind), c.job.Settings.Tolerance)
	if c.job.Settings.StopOnMapping {
		stop = fmt.Sprintf("to |x - prox(x)| < %g", c.job.Settings.Tolerance)
	}
	words := []string{first.Problem, stop}
	if len(first.Levels) > 0 {
		words = slices.Insert(words, 1, display.Counted(first.Levels[0].Dim, "variable"))
	}
	if n := c.contest.RandomStarts; n > 0 {
		words = append(words, "from "+display.Counted(n, "random start"))
	}
	if n := len(first.Trials); n > 1 {
		words = append(words, fmt.Sprintf("median of %d", n))
	}
	return fmt.Sprintf("%s (%s, %s kernels)", strings.Join(words, ", "), display.Counted(runtime.GOMAXPROCS(0), "thread"), linalg.Kernels())
}
