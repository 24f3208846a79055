package run

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems"
)

// The defaults of framework.Settings.
const defaultTolerance, defaultIterations = 1e-6, 1_000_000

func (j Job) tolerance() float64 { return cmp.Or(j.Settings.Tolerance, defaultTolerance) }

// leavesTheWayOpen reports whether the user has asked only for the answers, and not for
// a certain method, part, stop or trace.
func (j Job) leavesTheWayOpen() bool {
	s := j.Settings
	return len(j.wayFlags()) == 0 && !s.EveryIteration && cmp.Or(s.MaxIterations, defaultIterations) >= defaultIterations
}

// wayFlags lists the flags by which the user has chosen a method, a part or a stop.
func (j Job) wayFlags() (names []string) {
	c := j.Choice
	for name, given := range map[string]bool{
		"--method " + c.Method: cmp.Or(c.Method, "magma") != "magma",
		"--operator":           c.Operator != "", "--coarse-model": c.Model != "", "--smoother": c.Smoother != "", "--coarse-solver": c.Solver != "",
		"--levels": c.Levels != 0, "--cycle": c.W, "--set": len(c.Set) > 0, "--stop": j.Settings.StopOnMapping,
	} {
		if given {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// solveAhead lets the problem solve the stages from k on by itself, for as long as it can
// prove its answers. It returns the next stage, and moves x to the last answer.
func (j Job) solveAhead(ctx context.Context, in *problems.Instance, k int, x []float64, o *Outcome) (next int, err error) {
	tolerance := j.tolerance()
	var last *problems.Solved
	defer func() {
		if last != nil {
			spread(x, last)
			o.last = in.Layout.Answer(x)
		}
	}()
	for k < in.Stages {
		began := time.Now()
		solved, err := in.Ahead(ctx, k, tolerance)
		o.spend(began)
		if len(solved) == 0 {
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
		j.Checkpoint.Save()
	}
	return k, nil
}

// spread sets x to the point of s.
func spread(x []float64, s *problems.Solved) {
	clear(x)
	for place, i := range s.Index {
		x[i] = s.Value[place]
	}
}
