package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems"
)

// solveAlone solves an instance that only its Ahead can, as under --residual. The first
// context bounds the call for the start, and the second all others.
func (j Job) solveAlone(starting, ctx context.Context, in *problems.Instance, o *Outcome) error {
	refused := j.wayFlags()
	if j.Start != nil {
		refused = append(refused, "a start (--x0, --random-starts)")
	}
	if j.Checkpoint != nil {
		refused = append(refused, "--checkpoint")
	}
	if len(refused) > 0 {
		return fmt.Errorf("with a constraint such as --residual, %s is solved in a way of its own, and cannot take %s", j.Problem, strings.Join(refused, " or "))
	}
	began := time.Now()
	r := &framework.Result{X: make([]float64, in.Level.Dim()), SecondTest: math.NaN(), Tolerance: j.tolerance()}
	last, err := j.cycleAlone(starting, ctx, in, r, j.recorder(1, 1, o.spent))
	o.spend(began)
	status, ends := framework.StatusOf(err)
	if last == nil || !ends {
		return err
	}
	r.Status, r.Assessment = status, last.Assessment
	r.Tried, r.Accepted = r.Iterations, r.Iterations
	r.Levels = []framework.LevelStats{{Dim: len(r.X), Visits: r.Iterations, Time: time.Since(began)}}
	if _, bare := err.(framework.Status); !bare { //nolint:errorlint // A wrapped status has a cause to report.
		r.Cause = err
	}
	var s problems.Solved
	for _, d := range last.Final {
		if d.Name == "cause" {
			r.Cause = errors.New(d.Text)
		} else {
			s.Final = append(s.Final, d)
		}
	}
	spread(r.X, last)
	o.Names = in.Layout.Names
	_, err = j.conclude(in, r, s, o)
	return err
}

// cycleAlone calls Ahead until there is a reason to stop, which it returns with the last
// point, if there was any. It counts the cycles as r.Iterations.
func (j Job) cycleAlone(starting, ctx context.Context, in *problems.Instance, r *framework.Result, recorder framework.Recorder) (last *problems.Solved, err error) {
	began := time.Now()
	for calling, kind := starting, framework.KindStart; ; calling, kind = ctx, framework.KindCycle {
		solved, err := in.Ahead(calling, 0, r.Tolerance)
		if len(solved) == 0 || err != nil {
			return last, cmp.Or(err, error(framework.Stalled))
		}
		last = &solved[0]
		if kind == framework.KindCycle {
			r.Iterations++
		}
		if math.IsInf(last.Objective, 1) {
			return last, framework.Infeasible
		}
		if recorder != nil {
			recorder.Record(framework.Event{
				Kind: kind, Iteration: r.Iterations, Dim: len(r.X), Elapsed: time.Since(began), Objective: last.Objective, Certificate: last.Certificate.Value,
			})
		}
		switch {
		case last.Certificate.IsProof() && last.Certificate.Value <= r.Tolerance:
			return last, framework.Converged
		case r.Iterations >= cmp.Or(j.Settings.MaxIterations, defaultIterations):
			return last, framework.IterationLimit
		case ctx.Err() != nil:
			return last, context.Cause(ctx)
		}
	}
}
