package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
)

func TestShapeOfTheCycle(t *testing.T) {
	// Each step of the first cycle, as its initial and its level.
	for w, want := range map[bool]string{
		false: "s0 s1 s2 C3 c2 s2 c1 s1 c0 s0",
		true:  "s0 s1 s2 C3 c2 s2 s2 C3 c2 s2 c1 s1 s1 s2 C3 c2 s2 s2 C3 c2 s2 c1 s1 c0 s0",
	} {
		c := smoothedCycle(4)
		c.W = w
		var trace events
		r := solve(t, chain(63), framework.MAGMA{Cycle: c}, framework.Settings{MaxIterations: 1, Recorder: &trace}, framework.IterationLimit)
		initials := map[framework.EventKind]string{framework.KindSmooth: "s", framework.KindSolve: "C", framework.KindCorrection: "c"}
		var steps []string
		for _, e := range trace[1 : len(trace)-2] {
			steps = append(steps, fmt.Sprint(initials[e.Kind], e.Level))
			if e.Dim != r.Levels[e.Level].Dim || e.Iteration != 1 {
				t.Errorf("event %+v, with levels %+v", e, r.Levels)
			}
		}
		if got := strings.Join(steps, " "); got != want {
			t.Errorf("W = %v: got %s, want %s", w, got, want)
		}
		var kinds []framework.EventKind
		for _, e := range trace.assessed() {
			kinds = append(kinds, e.Kind)
		}
		if !slices.Equal(kinds, []framework.EventKind{framework.KindStart, framework.KindCycle, framework.KindGradient}) {
			t.Errorf("assessed %v", kinds)
		}
		if visits := r.Levels[2].Visits; visits != strings.Count(want, "c2") || r.Tried != 1 || r.Accepted != 1 {
			t.Errorf("%d visits to level 2, and %d of %d cycles kept", visits, r.Accepted, r.Tried)
		}
	}
}

// probed is a method that is handed the iterator of another, for a measurement.
type probed struct {
	framework.Method
	probe func(it framework.Iterator, x []float64)
}

func (p probed) Start(ctx context.Context, l framework.Level, x []float64, env framework.Env) (framework.Iterator, error) {
	it, err := p.Method.Start(ctx, l, x, env)
	if err == nil {
		p.probe(it, x)
		err = framework.Interrupted
	}
	return nil, err
}

func TestCycleAllocatesNothing(t *testing.T) {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector makes pools drop their contents")
	}
	c := smoothedCycle(3)
	c.W = true
	eager := framework.CoarseRule{Kappa: 1e-3, Kd: 1}
	for _, l := range []framework.Level{smallLasso(), smallBucket(), chain(200)} {
		for _, m := range []framework.Method{framework.MAGMA{Cycle: c}, framework.Classic{Cycle: c, CoarseRule: eager}, framework.MISTA{Cycle: c, CoarseRule: eager}} {
			cycles, least := 0, math.Inf(1)
			count := framework.RecorderFunc(func(e framework.Event) {
				if e.Kind == framework.KindSolve {
					cycles++
				}
			})
			probe := func(it framework.Iterator, x []float64) {
				throughCycle := func() {
					for before, calls := cycles, 0; cycles == before; calls++ {
						if calls == 1000 {
							t.Fatalf("%T on %T has stopped cycling", m, l)
						}
						must(it.Advance(t.Context(), x, framework.Request{Iterations: 1, Objective: l.Eval(nil, x) + l.Term().Value(x)}))
					}
				}
				for range 3 {
					least = min(least, testing.AllocsPerRun(1, throughCycle))
				}
			}
			// Pools and the runtime's caches allocate now and then, so take the least of some solves.
			for tries := 0; least > 0 && tries < 20; tries++ {
				solve(t, l, probed{m, probe}, framework.Settings{Recorder: count}, framework.Interrupted)
			}
			if least > 0 {
				t.Errorf("%T on %T: %v allocations in a cycle", m, l, least)
			}
		}
	}
}

// failing is a coarse model whose Center returns an error.
type failing struct {
	framework.Coarse
	err error
}

func (f failing) Coarsen(ctx context.Context, l framework.Level, op framework.TransferOperator, depth int) (_ framework.Coarse, err error) {
	f.Coarse, err = levels.Smoothed{}.Coarsen(ctx, l, op, depth)
	return f, err
}

func (f failing) Center(context.Context, []float64, []float64) error { return f.err }

func TestModelMaySkipOrFail(t *testing.T) {
	skips, fails := smoothedCycle(2), smoothedCycle(2)
	skips.Model, fails.Model = failing{err: framework.Skip("not today")}, failing{err: fmt.Errorf("%w: gone", framework.PluginFailure)}
	for _, name := range []string{"magma", "magma-classic", "mista"} {
		var trace events
		r := solve(t, smallLasso(), generalMethods(skips)[name], framework.Settings{Recorder: &trace}, framework.Converged)
		if r.Accepted != 0 || !slices.ContainsFunc(trace.assessed(), func(e framework.Event) bool { return e.Reason == "not today" }) {
			t.Errorf("%s: kept %d coarse steps, or lost the reason", name, r.Accepted)
		}
		r = solve(t, smallLasso(), generalMethods(fails)[name], framework.Settings{}, framework.PluginFailure)
		if !strings.Contains(r.Cause.Error(), "gone") || len(r.X) != 64 {
			t.Errorf("%s: cause %v, and %d entries", name, r.Cause, len(r.X))
		}
	}
}

// fixedOperator always gives one answer.
type fixedOperator struct {
	t   *framework.Transfer
	err error
}

func (fixedOperator) Uses() framework.Uses { return framework.Uses{} }
func (o fixedOperator) Build(context.Context, framework.Structure) (*framework.Transfer, error) {
	return o.t, o.err
}

func TestBadOperatorsAreRefused(t *testing.T) {
	column := func(rows int, row int32, v float64) *linalg.Sparse {
		return &linalg.Sparse{Rows: rows, Cols: 1, Ptr: []int{0, 1}, Index: []int32{row}, Value: []float64{v}}
	}
	for want, op := range map[string]fixedOperator{
		"level 0: needs a graph": {err: errors.New("needs a graph")},
		"no matrix":              {},
		"needs 4 rows":           {t: &framework.Transfer{P: column(5, 0, 1), Sigma: 1}},
		"out of range":           {t: &framework.Transfer{P: column(4, 9, 1), Sigma: 1}},
		"not finite":             {t: &framework.Transfer{P: column(4, 0, nan), Sigma: 1}},
		"sigma is 0":             {t: &framework.Transfer{P: column(4, 0, 1)}},
		"coarse grid":            {t: &framework.Transfer{P: column(4, 0, 1), Sigma: 1, Grid: []int{2}}},
	} {
		c := smoothedCycle(2)
		c.Operator = op
		refuses(t, chain(4), framework.MAGMA{Cycle: c}, framework.Settings{}, want)
	}
}

func TestNothingToCoarsen(t *testing.T) {
	c := smoothedCycle(0)
	c.Operator = fixedOperator{err: framework.ErrCoarsest}
	for name, m := range generalMethods(c) {
		if r := solve(t, smallLasso(), m, framework.Settings{}, framework.Converged); len(r.Levels) != 1 {
			t.Errorf("%s has %d levels", name, len(r.Levels))
		}
	}
}

func TestTransferCarriesFurtherVariables(t *testing.T) {
	pair := framework.Transfer{P: linalg.FromTriplets(2, 1, []int32{0, 1}, []int32{0, 0}, []float64{1, 3}), Sigma: 0.25}
	fine, restricted, adjoint := make([]float64, 3), make([]float64, pair.CoarseDim(3)), make([]float64, 2)
	pair.Prolong(fine, []float64{2, 7})
	pair.Restrict(restricted, fine)
	pair.Adjoint(adjoint, fine)
	if got := slices.Concat(fine, restricted, adjoint); !slices.Equal(got, []float64{2, 6, 7, 5, 7, 20, 7}) {
		t.Errorf("got %v", got)
	}
}

// nesting is a coarse model whose nested start is always the same point.
type nesting struct {
	failing
	start []float64
}

func (n nesting) Coarsen(ctx context.Context, l framework.Level, op framework.TransferOperator, depth int) (_ framework.Coarse, err error) {
	n.Coarse, err = n.failing.Coarsen(ctx, l, op, depth)
	return n, err
}

func (n nesting) Nest(ctx context.Context, xH []float64) error {
	return n.Coarse.(failing).Coarse.Center(ctx, xH, make([]float64, len(n.start)))
}

func (n nesting) Interpolate(x, _ []float64) { copy(x, n.start) }

func TestNestedStart(t *testing.T) {
	best, _ := chain(9).optimum()
	for _, c := range []struct {
		name          string
		nested, given []float64
		tried, kept   bool
	}{
		{"good", best, nil, true, true},
		{"bad", linalg.Filled(9, 100), nil, true, false},
		{"the user's start comes first", best, make([]float64, 9), false, false},
	} {
		cycle := smoothedCycle(2)
		cycle.Model = nesting{failing{err: framework.Skip("only nests")}, c.nested}
		var trace events
		r := solve(t, chain(9), framework.MAGMA{Cycle: cycle}, framework.Settings{Start: c.given, Recorder: &trace}, framework.Converged)
		if e := trace.assessed()[1]; (e.Kind == framework.KindNested) != c.tried || (r.Iterations == 0) != c.kept || e.Objective > 0 {
			t.Errorf("%s: %+v, and %d iterations", c.name, e, r.Iterations)
		}
	}
}

// exact is a level that knows the difference of any two objectives.
type exact struct {
	chain
	difference float64
}

func (e exact) Difference(_, _ []float64) (float64, error) { return e.difference, nil }

func TestNoWorse(t *testing.T) {
	for _, c := range []struct {
		l     framework.Level
		after float64
		want  bool
	}{
		{chain(1), 0.5, true}, {chain(1), 1 + 0x1p-52, true}, {chain(1), 1 + 1e-10, false}, {chain(1), nan, false},
		{exact{1, -1e-20}, 1 + 1e-10, true}, {exact{1, 1e-10}, 1 + 1e-10, false}, {exact{1, -1e-20}, 2, false},
	} {
		if got := framework.NoWorse(c.l, nil, nil, 1, c.after); got != c.want {
			t.Errorf("%+v, from 1 to %v: got %v", c.l, c.after, got)
		}
	}
}
