package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/smoothers"
)

var nan = math.NaN()

func refuses(t *testing.T, l framework.Level, m framework.Method, s framework.Settings, want string) {
	t.Helper()
	if r, err := framework.Solve(t.Context(), l, m, s); r != nil || err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%T: got error %v, want one with %q", m, err, want)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for want, s := range map[string]framework.Settings{
		"start has 1 entries":         {Start: []float64{1}},
		"entry 2 of the start is NaN": {Start: []float64{1, nan}},
		"tolerance is -1":             {Tolerance: -1},
		"tolerance is NaN":            {Tolerance: nan},
		"iteration limit is -1":       {MaxIterations: -1},
	} {
		refuses(t, chain(2), framework.AGM{}, s, want)
	}
	refuses(t, chain(0), framework.AGM{}, framework.Settings{}, "no variables")
}

func TestBadMethodsAreRefused(t *testing.T) {
	c, badSmoother, badSolver := smoothedCycle(2), smoothedCycle(2), smoothedCycle(2)
	badSmoother.Smoother, badSolver.Solver = smoothers.FISTA{Steps: -1}, smoothers.MFISTA{Tolerance: 2}
	for want, m := range map[string]framework.Method{
		"needs a coarse model":                   framework.MAGMA{},
		"number of levels is -1":                 framework.MAGMA{Cycle: smoothedCycle(-1)},
		"smoother cannot work on level 0: steps": framework.MAGMA{Cycle: badSmoother},
		"solver cannot work on level 1: tol":     framework.Classic{Cycle: badSolver},
		"kappa is 1":                             framework.Classic{Cycle: c, CoarseRule: framework.CoarseRule{Kappa: 1}},
		"kd is -3":                               framework.MISTA{Cycle: c, CoarseRule: framework.CoarseRule{Kd: -3}},
		"tau is NaN":                             framework.MISTA{Cycle: c, CoarseRule: framework.CoarseRule{Tau: nan}},
		"framework.Regression":                   smoothers.APCG{},
		"least-squares":                          smoothers.SVRG{},
	} {
		refuses(t, chain(8), m, framework.Settings{}, want)
	}
	if _, err := (framework.MAGMA{Cycle: c}).Start(t.Context(), chain(8), make([]float64, 8), framework.Env{}); err == nil {
		t.Error("a cycle was started outside Solve")
	}
}

// describes checks that r is the assessment of r.X, and that no better point was seen.
func describes(t *testing.T, r *framework.Result, trace events) {
	t.Helper()
	if want := must(smallLasso().(framework.Certifier).Certify(r.X)); want != r.Assessment {
		t.Errorf("reported %+v for a point with %+v", r.Assessment, want)
	}
	if slices.ContainsFunc(trace.assessed(), func(e framework.Event) bool { return e.Objective < r.Objective-1e-12 }) {
		t.Errorf("a better point than %v was lost", r.Objective)
	}
}

func TestLimitsKeepTheBestPoint(t *testing.T) {
	for name, m := range allMethods(smoothedCycle(2)) {
		t.Run(name, func(t *testing.T) {
			for _, limit := range []int{1, 20} {
				var trace events
				r := solve(t, smallLasso(), m, framework.Settings{MaxIterations: limit, Recorder: &trace}, framework.IterationLimit)
				if describes(t, r, trace); r.Iterations != limit || r.Tolerance != 1e-6 {
					t.Errorf("%d iterations of %d, to %v", r.Iterations, limit, r.Tolerance)
				}
			}

			var trace events
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			r := must(framework.Solve(ctx, smallLasso(), m, framework.Settings{Recorder: framework.RecorderFunc(func(e framework.Event) {
				if trace.Record(e); e.Iteration == 5 {
					cancel()
				}
			})}))
			if describes(t, r, trace); r.Status != framework.Interrupted || r.Iterations != 5 || !errors.Is(r.Cause, context.Canceled) {
				t.Errorf("%s (%v) after %d iterations", r.Status, r.Cause, r.Iterations)
			}

			late, stop := context.WithDeadline(t.Context(), time.Unix(0, 0))
			defer stop()
			r = must(framework.Solve(late, smallLasso(), m, framework.Settings{}))
			if describes(t, r, nil); r.Status != framework.TimeLimit || r.Iterations != 0 {
				t.Errorf("%s after %d iterations", r.Status, r.Iterations)
			}
		})
	}
}

// Whichever evaluation is the first to fail, the solve ends, and says so.
func TestNaNIsANumericalFailure(t *testing.T) {
	for name, m := range generalMethods(smoothedCycle(3)) {
		for good := 0; good < 300; good += 1 + good/4 {
			for _, inValue := range []bool{true, false} {
				calls := 0
				l := plain{100, func(grad, x []float64) float64 {
					f := chain(100).Eval(grad, x)
					if calls++; calls > good && inValue {
						f = nan
					} else if calls > good && grad != nil {
						grad[3] = nan
					}
					return f
				}, terms.L1{Lambda: 1e-3}}
				r := solve(t, l, m, framework.Settings{}, framework.NumericalFailure)
				if floats.HasNaN(r.X) || r.Cause == nil {
					t.Fatalf("%s, after %d good calls: cause %v at %v", name, good, r.Cause, r.X)
				}
			}
		}
	}
}

func TestConcaveFunctionIsNamed(t *testing.T) {
	l := plain{4, func(grad, x []float64) float64 {
		if grad != nil {
			floats.ScaleTo(grad, -1, x)
		}
		return -linalg.Dot(x, x) / 2
	}, terms.L1{}}
	for _, m := range generalMethods(smoothedCycle(2)) {
		solve(t, l, m, framework.Settings{Start: []float64{1, 2, 3, 4}}, framework.NonConvex)
	}
}

// judged is a level with a certificate that never changes.
type judged struct {
	chain
	err error
}

func (j judged) Certify(x []float64) (framework.Assessment, error) {
	return framework.Assessment{Objective: j.Eval(nil, x), Certificate: framework.Certificate{Value: 1}}, j.err
}

// lost is a remote level whose connection has failed.
type lost struct{ plain }

func (lost) NewVector(n int) []float64 { return make([]float64, n) }
func (lost) Err() error                { return fmt.Errorf("%w: it crashed", framework.PluginFailure) }

func TestLevelEndsTheSolve(t *testing.T) {
	for _, m := range generalMethods(smoothedCycle(2)) {
		solve(t, judged{chain: 6}, m, framework.Settings{}, framework.Stalled)
		solve(t, judged{6, errors.ErrUnsupported}, m, framework.Settings{}, framework.Converged)
		solve(t, judged{6, fmt.Errorf("%w: variable 1", framework.Unbounded)}, m, framework.Settings{}, framework.Unbounded)
		solve(t, lost{plain{6, func(_, _ []float64) float64 { return nan }, terms.L1{}}}, m, framework.Settings{}, framework.PluginFailure)
	}
}

func TestStart(t *testing.T) {
	best, _ := chain(9).optimum()
	for name, m := range generalMethods(smoothedCycle(2)) {
		if r := solve(t, chain(9), m, framework.Settings{Start: best}, framework.Converged); r.Iterations != 0 {
			t.Errorf("%s took %d iterations from the solution", name, r.Iterations)
		}
		outside := linalg.Filled(9, -1)
		r := solve(t, chain(9), m, framework.Settings{Start: outside, Tolerance: 1e-9}, framework.Converged)
		if !floats.EqualApprox(r.X, best, 1e-7) || floats.Max(outside) != -1 {
			t.Errorf("%s: reached %v, and left the start as %v", name, r.X, outside)
		}
	}
}

// A bound on L that is too low, or a scale far from 1, costs only backtracking.
func TestStepLengthIsFound(t *testing.T) {
	best, _ := chain(9).optimum()
	for _, scale := range []float64{1e-12, 1e12} {
		l := plain{9, func(grad, x []float64) float64 {
			defer floats.Scale(scale, grad)
			return scale * chain(9).Eval(grad, x)
		}, terms.NonNegative{}}
		for _, l := range []framework.Level{l, understated{l, scale / 100}} {
			for name, m := range generalMethods(smoothedCycle(2)) {
				if r := solve(t, l, m, framework.Settings{Tolerance: 1e-9, MaxIterations: 3000}, framework.Converged); !floats.EqualApprox(r.X, best, 1e-6) {
					t.Errorf("%s at scale %v: %v", name, scale, r.X)
				}
			}
		}
	}
}

type understated struct {
	plain
	bound float64
}

func (u understated) Lipschitz() float64 { return u.bound }

func TestStopOnMapping(t *testing.T) {
	for name, m := range generalMethods(smoothedCycle(2)) {
		r := solve(t, chain(50), m, framework.Settings{StopOnMapping: true, Tolerance: 1e-4}, framework.Converged)
		step := make([]float64, 50)
		chain(50).Eval(step, r.X)
		floats.AddScaledTo(step, r.X, -1.0/4, step)
		terms.NonNegative{}.Prox(step, step, 1)
		if distance := floats.Distance(step, r.X, 2); distance >= 1e-4 || r.Certificate.Value < 1e-6 {
			t.Errorf("%s stopped at |x - prox(x)| = %v, with %+v", name, distance, r.Certificate)
		}
	}
}

func TestRecorderAgreesWithTheResult(t *testing.T) {
	for name, m := range generalMethods(smoothedCycle(3)) {
		var trace events
		r := solve(t, bare(smallBucket()), m, framework.Settings{EveryIteration: true, Recorder: &trace}, framework.Converged)
		tried, accepted, iteration := 0, 0, 0
		for _, e := range trace.assessed() {
			if e.Kind == framework.KindCycle {
				if tried++; e.Length > 0 {
					accepted++
				} else if e.Reason == "" {
					t.Errorf("%s: no reason in %+v", name, e)
				}
			}
			if e.Iteration != iteration && e.Iteration != iteration+1 {
				t.Fatalf("%s: iteration %d follows %d", name, e.Iteration, iteration)
			}
			iteration = e.Iteration
		}
		last, spent := trace[len(trace)-1], time.Duration(0)
		for _, level := range r.Levels {
			spent += level.Time
		}
		if tried != r.Tried || accepted != r.Accepted || iteration != r.Iterations || last.Objective != r.Objective || spent > r.Elapsed {
			t.Errorf("%s: %d of %d cycles and %+v, against %d of %d and %d iterations", name, accepted, tried, last, r.Accepted, r.Tried, r.Iterations)
		}
	}
}
