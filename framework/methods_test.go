package framework_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/smoothers"
)

func TestAllMethodsReachOneOptimum(t *testing.T) {
	// The ceilings on iterations are about twice what each method takes.
	ceilings := map[string][2]int{
		"magma": {6000, 1500}, "magma-classic": {14000, 2000}, "mista": {14000, 2200}, "agm": {13000, 1800},
		"ista": {14000, 2200}, "fista": {16000, 2200}, "mfista": {13000, 2200}, "apcg": {1000, 500}, "svrg": {3600, 650},
	}
	for i, level := range []func() framework.Level{smallLasso, smallBucket} {
		best := solve(t, level(), smoothers.FISTA{}, framework.Settings{Tolerance: 1e-11}, framework.Converged)
		for name, m := range allMethods(smoothedCycle(3)) {
			t.Run(fmt.Sprint(name, "/", i), func(t *testing.T) {
				r := solve(t, level(), m, framework.Settings{Tolerance: 1e-8, MaxIterations: ceilings[name][i]}, framework.Converged)
				if math.Abs(r.Objective/best.Objective-1) > 1e-8 || !floats.EqualApprox(r.X, best.X, 1e-4) {
					t.Errorf("objective %v, want %v; x is %v away", r.Objective, best.Objective, floats.Distance(r.X, best.X, 2))
				}
			})
		}
	}
}

// rough is a term that is not Smoothable.
type rough struct{ framework.Term }

// With f = sum(cosh(x - c)) and g = |x|_1, x_i is c_i shrunk by asinh(1).
func TestAnyLevelIsSolved(t *testing.T) {
	center, want := floats.Span(make([]float64, 33), -3, 3), make([]float64, 33)
	terms.L1{Lambda: 1}.Prox(want, center, math.Asinh(1))
	eval := func(grad, x []float64) (f float64) {
		for i, v := range x {
			if f += math.Cosh(v - center[i]); grad != nil {
				grad[i] = math.Sinh(v - center[i])
			}
		}
		return f
	}
	for _, g := range []framework.Term{terms.L1{Lambda: 1}, rough{terms.L1{Lambda: 1}}} {
		for _, w := range []bool{false, true} {
			c := smoothedCycle(4)
			c.W = w
			for name, m := range generalMethods(c) {
				r := solve(t, plain{33, eval, g}, m, framework.Settings{Tolerance: 1e-9, MaxIterations: 2000}, framework.Converged)
				if !floats.EqualApprox(r.X, want, 1e-6) || r.Certificate.Kind != "relative-gradient-mapping" {
					t.Errorf("%s with %T: off by %v, with %v", name, g, floats.Distance(r.X, want, 2), r.Certificate)
				}
			}
		}
	}
}

// saboteur is a coarse model and a smoother that do harm: the one lifts every
// answer to noise, and the other adds noise to x.
type saboteur struct {
	framework.Coarse
	rng  *rand.Rand
	size float64
}

func (s saboteur) Coarsen(ctx context.Context, l framework.Level, op framework.TransferOperator, depth int) (_ framework.Coarse, err error) {
	s.Coarse, err = levels.Smoothed{}.Coarsen(ctx, l, op, depth)
	return s, err
}

func (s saboteur) Lift(d, _, _ []float64) {
	for i := range d {
		d[i] = s.size * s.rng.NormFloat64()
	}
}

func (s saboteur) SmoothOn(framework.Level) (pre, post framework.Step, err error) {
	return nil, func(_ context.Context, x []float64) (int, error) {
		for i := range x {
			x[i] += s.size * s.rng.Float64()
		}
		return 1, nil
	}, nil
}

// reckless accepts any direction, against the contract of a Searcher.
type reckless struct{ chain }

func (reckless) Search(x, d []float64) (float64, error) {
	linalg.Axpy(x, 1, d)
	terms.NonNegative{}.Prox(x, x, 1)
	return 1, nil
}

func TestAcceleratedBoundHoldsAtEveryIteration(t *testing.T) {
	const n = chain(128)
	cycles := map[string]framework.Cycle{"sound": smoothedCycle(4)}
	for _, size := range []float64{1e-6, 1e-2, 10} {
		harm := saboteur{rng: rand.New(rand.NewPCG(1, 1)), size: size}
		model, smoother := smoothedCycle(3), smoothedCycle(3)
		model.Model, smoother.Smoother = harm, harm
		cycles[fmt.Sprint("model ", size)], cycles[fmt.Sprint("smoother ", size)] = model, smoother
	}
	best, least := n.optimum()
	bound := func(k int) float64 { return 2 * n.Lipschitz() * linalg.Dot(best, best) / float64(k*k) }
	settings := framework.Settings{Tolerance: 1e-300, MaxIterations: 400, EveryIteration: true}
	if slow := solve(t, n, smoothers.ProxGradient{}, settings, framework.IterationLimit); slow.Objective-least < 2*bound(400) {
		t.Fatal("the problem is too easy: a method without momentum meets the bound")
	}
	for name, c := range cycles {
		for _, l := range []framework.Level{n, reckless{n}} {
			for _, m := range []framework.Method{framework.MAGMA{Cycle: c}, framework.Classic{Cycle: c, CoarseRule: framework.CoarseRule{Kappa: 0.1}}} {
				var trace events
				settings.Recorder = &trace
				r := must(framework.Solve(t.Context(), l, m, settings))
				if r.Tried == 0 || r.Status != framework.IterationLimit && r.Objective-least > 1e-7 {
					t.Errorf("%s, %T: %s after %d iterations and %d cycles", name, m, r.Status, r.Iterations, r.Tried)
				}
				_, monotone := m.(framework.MAGMA)
				last := 0.0
				for _, e := range trace.assessed() {
					k := e.Iteration
					if e.Kind == framework.KindCycle {
						k-- // The iteration may not be over.
					}
					if k > 0 && e.Objective-least > bound(k) || monotone && e.Objective > last+1e-14 {
						t.Fatalf("%s, %T, %T: error %v after %v in iteration %d; the bound is %v", name, l, m, e.Objective-least, last-least, k, bound(k))
					}
					last = e.Objective
				}
			}
		}
	}
}

func TestUselessModelIsSeldomTried(t *testing.T) {
	c := smoothedCycle(2)
	c.Smoother, c.Model = nil, saboteur{rng: rand.New(rand.NewPCG(1, 1)), size: 10}
	for _, m := range []framework.Method{framework.MAGMA{Cycle: c}, framework.Classic{Cycle: c}, framework.MISTA{Cycle: c}} {
		r := solve(t, chain(255), m, framework.Settings{MaxIterations: 4000}, framework.IterationLimit)
		if r.Tried < 1 || r.Tried > r.Iterations/10 || r.Accepted > 0 {
			t.Errorf("%T kept %d of %d coarse steps", m, r.Accepted, r.Tried)
		}
	}
}

func TestCoarseStepsPay(t *testing.T) {
	c, l := smoothedCycle(5), plain{127, chain(127).Eval, terms.L1{}}
	for _, pair := range [][2]framework.Method{
		{framework.MAGMA{Cycle: c}, framework.AGM{}},
		{framework.MAGMA{Cycle: c, Restart: true}, framework.AGM{}},
		{framework.Classic{Cycle: c}, framework.AGM{}},
		{framework.Classic{Cycle: c, Restart: true}, framework.AGM{}},
		{framework.MISTA{Cycle: c}, smoothers.ProxGradient{}},
	} {
		many, one := solve(t, l, pair[0], framework.Settings{}, framework.Converged), solve(t, l, pair[1], framework.Settings{}, framework.Converged)
		if many.Accepted == 0 || 2*many.Iterations > one.Iterations {
			t.Errorf("%T: %d iterations with %d coarse steps, against %d on one level", pair[0], many.Iterations, many.Accepted, one.Iterations)
		}
	}
}

func TestOneLevelIsTheBareMethod(t *testing.T) {
	c, s := smoothedCycle(1), framework.Settings{MaxIterations: 12}
	for _, pair := range [][2]framework.Method{
		{framework.MAGMA{Cycle: c}, framework.AGM{}},
		{framework.Classic{Cycle: c}, framework.AGM{}},
		{framework.MISTA{Cycle: c}, smoothers.ProxGradient{}},
	} {
		// A known L, and few enough steps that F falls in each, as AGM makes sure it does.
		got, want := solve(t, chain(30), pair[0], s, framework.IterationLimit), solve(t, chain(30), pair[1], s, framework.IterationLimit)
		if !floats.EqualApprox(got.X, want.X, 1e-14) || got.Tried != 0 || len(got.Levels) != 1 {
			t.Errorf("%T is %v from %T", pair[0], floats.Distance(got.X, want.X, 2), pair[1])
		}
	}
}

// Both repeatability and the contract of Request.
func TestIteratesDoNotDependOnTheCalls(t *testing.T) {
	for name, m := range allMethods(smoothedCycle(3)) {
		var traces [2]events
		for i := range traces {
			s := framework.Settings{Tolerance: 1e-300, MaxIterations: 70, EveryIteration: i == 0, Seed: 7, Recorder: &traces[i]}
			solve(t, smallBucket(), m, s, framework.IterationLimit)
		}
		each, some := traces[0].assessed(), traces[1].assessed()
		for _, e := range some {
			if !slices.ContainsFunc(each, func(o framework.Event) bool {
				return o.Iteration == e.Iteration && math.Abs(o.Objective-e.Objective) < 1e-14
			}) {
				t.Fatalf("%s: iteration %d differs", name, e.Iteration)
			}
		}
		s := framework.Settings{Seed: 7, MaxIterations: 30, Tolerance: 1e-300}
		if !slices.Equal(solve(t, smallBucket(), m, s, framework.IterationLimit).X, solve(t, smallBucket(), m, s, framework.IterationLimit).X) {
			t.Errorf("%s does not repeat", name)
		}
	}
}

// counted is a quadratic level that counts its evaluations.
type counted struct {
	chain
	calls *int
}

func (c counted) Eval(grad, x []float64) float64 {
	*c.calls++
	return c.chain.Eval(grad, x)
}

// Certify keeps the judging of points out of the count.
func (c counted) Certify(x []float64) (framework.Assessment, error) {
	return framework.Assessment{Objective: c.chain.Eval(nil, x), Certificate: framework.Certificate{Value: 1}}, nil
}

func TestQuadraticsTakeAboutOneEvaluationAnIteration(t *testing.T) {
	c := smoothedCycle(1)
	for _, m := range []framework.Method{smoothers.ProxGradient{}, smoothers.FISTA{}, smoothers.MFISTA{}, framework.Classic{Cycle: c}, framework.MISTA{Cycle: c}} {
		calls, limit := 0, 401
		if _, samples := m.(framework.Classic); samples {
			limit = 480
		}
		if solve(t, counted{200, &calls}, m, framework.Settings{MaxIterations: 400}, framework.IterationLimit); calls > limit {
			t.Errorf("%T: %d evaluations in 400 iterations", m, calls)
		}
	}
}
