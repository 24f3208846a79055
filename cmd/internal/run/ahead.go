package run

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems"
)

// leavesTheWayOpen reports whether the user has asked only for the answers, and not for
// a certain method, part, stop or trace.
func (j Job) leavesTheWayOpen() bool {
	const defaultIterations = 1_000_000
	c, s := j.Choice, j.Settings
	return cmp.Or(c.Method, "magma") == "magma" && c.Operator+c.Model+c.Smoother+c.Solver == "" && c.Levels == 0 && !c.W && len(c.Set) == 0 &&
		!s.StopOnMapping && !s.EveryIteration && cmp.Or(s.MaxIterations, defaultIterations) >= defaultIterations
}

// solveAhead lets the problem solve the stages from k on by itself, for as long as it can
// prove its answers. It returns the next stage, and moves x to the last answer.
func (j Job) solveAhead(ctx context.Context, in *problems.Instance, k int, x []float64, o *Outcome) (next int, err error) {
	tolerance := cmp.Or(j.Settings.Tolerance, 1e-6)
	var last *problems.Solved
	defer func() {
		if last != nil {
			clear(x)
			for place, i := range last.Index {
				x[i] = last.Value[place]
			}
			o.last = in.Layout.Answer(x)
		}
	}()
	for k < in.Stages {
		began := time.Now()
		solved, err := in.Ahead(ctx, k, tolerance)
		if o.spend(began); len(solved) == 0 {
			return k, err
		}
		each := time.Since(began) / time.Duration(len(solved))
		for _, s := range solved[:min(len(solved), in.Stages-k)] {
			if !s.Certificate.IsProof() || !(s.Certificate.Value <= tolerance) {
				return k, nil
			}
			// It counts as one cycle, which is about what it was.
			r := &framework.Result{
				Status: framework.Converged, Assessment: s.Assessment, SecondTest: math.NaN(), Tolerance: tolerance,
				Iterations: 1, Tried: 1, Accepted: 1, Levels: []framework.LevelStats{{Dim: len(x), Visits: 1, Time: each}},
			}
			if recorder := j.recorder(k+1, in.Stages, o.spent); recorder != nil {
				recorder.Record(framework.Event{Kind: framework.KindCycle, Iteration: 1, Dim: len(x), Objective: s.Objective, Certificate: s.Certificate.Value})
			}
			last, k = &s, k+1
			if err := j.take(in, r, s, o); err != nil {
				return k, err
			}
		}
	}
	return k, nil
}
