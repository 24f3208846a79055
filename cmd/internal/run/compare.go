package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/report"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

// Entrant is one of the things compared.
type Entrant struct {
	Label  string
	Choice host.Choice
}

// Contest runs entrants on one loaded problem, from the same starts to the same stop.
type Contest struct {
	// Job is what the entrants share. Its Choice and Follow are not used.
	Job      Job
	Entrants []Entrant
	// Repeats, at least 1, is the number of solves from each start.
	Repeats int
	// RandomStarts, if positive, replace the start of the job.
	RandomStarts int
	Progress     *display.Progress
}

type trial struct {
	result.Run
	start       int
	curve       []report.Sample
	convergence convergence
}

// Try runs one iteration of an entrant. That shows at once whether the problem
// suits it, and leaves nobody to pay for a cold cache.
func (c Contest) Try(ctx context.Context, s *host.Session, e Entrant) (*Outcome, error) {
	j := c.Job
	j.Choice, j.Settings.MaxIterations = e.Choice, 1
	c.Progress.Set(e.Label, 0, "warming up")
	return j.Solve(ctx, s)
}

// Run takes the entrants in turn, so that a change in the machine's speed hits
// them alike. An interruption or a failed plugin ends it with the runs so far.
func (c Contest) Run(ctx context.Context, s *host.Session) (report.Comparison, error) {
	trials, n := make([][]trial, len(c.Entrants)), len(c.Entrants)
	total := n * c.Repeats * max(c.RandomStarts, 1)
	for i := range total {
		e, j, t := c.Entrants[i%n], c.Job, trial{}
		j.Choice = e.Choice
		if c.RandomStarts > 0 {
			t.start = 1 + i/n/c.Repeats
			j.Start = randomStart(j.Settings.Seed, t.start)
		}
		j.Follow = func(int, int) framework.Recorder {
			t.curve = t.curve[:0] // Of a path, only the last point is plotted.
			return Both(c.Progress.Follow(fmt.Sprintf("%d/%d %s", i+1, total, e.Label), j.Settings.Tolerance), t.record)
		}
		o, err := j.Solve(ctx, s)
		if err == nil {
			err = o.Unfinished
		}
		if err != nil {
			return report.Comparison{}, fmt.Errorf("%s: %w", e.Label, err)
		}
		t.Run = o.Run
		trials[i%n] = append(trials[i%n], t)
		if o.Status == framework.Interrupted || o.Status == framework.PluginFailure {
			break
		}
	}
	var all report.Comparison
	for i, own := range trials {
		if own == nil {
			break
		}
		shown := representative(own)
		contender := result.Contender{Label: c.Entrants[i].Label, Run: shown.Run}
		contender.Factor = result.Number(shown.convergence.factor(shown.Parts != result.Parts{}))
		for _, t := range own {
			contender.Trials = append(contender.Trials, result.Trial{Start: t.start, Status: t.Status, Objective: t.Objective, Iterations: t.Iterations, Seconds: t.Seconds.Solve})
		}
		all.Runs, all.Curves = append(all.Runs, contender), append(all.Curves, shown.curve)
	}
	return all, nil
}

func (t *trial) record(e framework.Event) {
	t.convergence.record(e)
	if !math.IsNaN(e.Objective) {
		t.curve = append(t.curve, report.Sample{
			Seconds: e.Elapsed.Seconds(), Objective: e.Objective, Certificate: e.Certificate,
			Coarse: e.Kind == framework.KindCycle && e.Length > 0,
		})
	}
}

// representative returns the last trial that did not converge or, if all did,
// the one of median time.
func representative(trials []trial) trial {
	for _, t := range slices.Backward(trials) {
		if t.Status != framework.Converged {
			return t
		}
	}
	byTime := slices.SortedFunc(slices.Values(trials), func(a, b trial) int { return cmp.Compare(a.Seconds.Solve, b.Seconds.Solve) })
	return byTime[len(byTime)/2]
}
