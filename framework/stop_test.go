package framework_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/smoothers"
)

// blur averages each entry with its neighbours. It is symmetric.
func blur(x []float64) []float64 {
	out := make([]float64, len(x))
	for i := range x {
		out[i] = 0.6*x[i] + 0.2*(x[max(i-1, 0)]+x[min(i+1, len(x)-1)])
	}
	return out
}

// counts returns the Poisson likelihood of blurred counts, which is very steep at 0
// and undefined just beyond it, with the x that fits them exactly.
func counts(n int) (l plain, best []float64) {
	const background = 1e-6
	best = make([]float64, n)
	for i := range best {
		best[i] = max(0, 40*math.Sin(float64(i)/3)) + float64(i%2)/2
	}
	b := blur(best)
	floats.AddConst(background, b)
	return plain{n, func(grad, x []float64) (f float64) {
		m := blur(x)
		for i := range m {
			mean := m[i] + background
			f += mean - b[i]*math.Log(mean)
			m[i] = 1 - b[i]/mean
		}
		copy(grad, blur(m))
		return f
	}, terms.NonNegative{}}, best
}

func TestSteepOriginNeitherStopsNorSlowsASolve(t *testing.T) {
	l, best := counts(60)
	for name, m := range generalMethods(smoothedCycle(2)) {
		for _, start := range [][]float64{nil, linalg.Filled(60, 10), linalg.Filled(60, 1e4)} {
			r := solve(t, l, m, framework.Settings{Start: start, MaxIterations: 200_000}, framework.Converged)
			if !floats.EqualApprox(r.X, best, 2e-3) || math.Abs(r.Objective/l.Eval(nil, best)-1) > 1e-9 {
				t.Errorf("%s: x is %.2g away, with the objective %v", name, floats.Distance(r.X, best, math.Inf(1)), r.Objective)
			}
		}
	}
}

// Whether or not a method can solve this, it must not stop while the rest of the chain is at 0.
func TestPinnedRowDoesNotHideTheOthers(t *testing.T) {
	for _, weight := range []float64{1e3, 1e8, 1e30} {
		l := plain{12, func(grad, x []float64) float64 {
			f := weight * (x[0] - 1) * (x[0] - 1) / 2
			clear(grad)
			for i := 1; i < len(x); i++ {
				d := x[i] - x[i-1]
				f += d * d / 2
				if grad != nil {
					grad[i], grad[i-1] = d, grad[i-1]-d
				}
			}
			if grad != nil {
				grad[0] += weight * (x[0] - 1)
			}
			return f
		}, terms.NonNegative{}}
		for name, m := range generalMethods(smoothedCycle(2)) {
			r := must(framework.Solve(t.Context(), l, m, framework.Settings{MaxIterations: 5000}))
			right := floats.EqualApprox(r.X, linalg.Filled(12, 1), 1e-3)
			if r.Status == framework.Converged && !right {
				t.Errorf("%s with the weight %g converged to %v", name, weight, r.X)
			}
			if r.Certificate.Value <= r.Tolerance && !right && !(r.SecondTest > r.Tolerance) {
				t.Errorf("%s with the weight %g reports a second test of %v", name, weight, r.SecondTest)
			}
		}
	}
}

func TestStartThatIsOptimalToRoundingConverges(t *testing.T) {
	lower := []float64{0.3, 0.7, 1.1}
	l := plain{3, func(grad, x []float64) (f float64) {
		for i, v := range x {
			r := 3*v - (lower[i]+0.1)*3 + 0.3
			f += r * r / 2
			if grad != nil {
				grad[i] = 3 * r
			}
		}
		return f
	}, terms.Box{Lower: lower}}
	if r := solve(t, l, smoothers.FISTA{}, framework.Settings{}, framework.Converged); r.Iterations > 0 {
		t.Errorf("it took %d iterations", r.Iterations)
	}
}

func TestStartOutsideTheDomainIsNamed(t *testing.T) {
	l := plain{1, func(grad, x []float64) float64 {
		if grad != nil {
			grad[0] = 1 - 1/x[0]
		}
		return x[0] - math.Log(x[0])
	}, terms.L1{}}
	for name, m := range generalMethods(smoothedCycle(2)) {
		r := solve(t, l, m, framework.Settings{}, framework.NumericalFailure)
		if !strings.Contains(r.Cause.Error(), "at the start") {
			t.Errorf("%s: %v", name, r.Cause)
		}
		for _, start := range []float64{1e-9, 500} {
			r = solve(t, l, m, framework.Settings{Start: []float64{start}, MaxIterations: 3000}, framework.Converged)
			if math.Abs(r.X[0]-1) > 1e-4 {
				t.Errorf("%s from %v: %v", name, start, r.X)
			}
		}
	}
}
