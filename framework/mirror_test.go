package framework_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// needle returns |Ax - b|^2 / 2 on the simplex, where b is the first column, so the optimum is
// 0. The columns are cosines, but for the last row, which only the first one has. It also returns
// the Lipschitz constant in the 1-norm, which is the largest entry of A'A. The Euclidean one
// is about n/5 times that.
func needle(n int) (l plain, lipschitz float64) {
	const rows = 8
	data := make([]float64, rows*n)
	for j := range n {
		for i := range rows - 1 {
			order := float64(i + 1)
			data[j*rows+i] = math.Cos(order*float64(j+1)) / order
		}
	}
	data[rows-1] = 1
	for column := range slices.Chunk(data, rows) {
		lipschitz = max(lipschitz, linalg.Dot(column, column))
	}
	a := linalg.NewDense(rows, n, data, linalg.ColMajor)
	b, r := data[:rows], make([]float64, rows)
	return plain{n, func(grad, x []float64) float64 {
		a.MulVec(r, x)
		floats.Sub(r, b)
		if grad != nil {
			a.MulTransVec(grad, r)
		}
		return linalg.Dot(r, r) / 2
	}, terms.Simplex{}}, lipschitz
}

func TestEntropyBoundHoldsAtEveryIteration(t *testing.T) {
	const n = 4096
	l, lipschitz := needle(n)
	// worstShare returns the most of the bound 4 L log n / k^2 that any iterate's error takes up.
	worstShare := func(m framework.Method) (worst float64) {
		var trace events
		settings := framework.Settings{Tolerance: 1e-300, MaxIterations: 100, EveryIteration: true, Recorder: &trace}
		if r := must(framework.Solve(t.Context(), l, m, settings)); r.Cause != nil {
			t.Fatal(r.Cause)
		}
		for _, e := range trace.assessed() {
			k := float64(e.Iteration)
			if e.Kind == framework.KindCycle {
				k-- // The iteration may not be over.
			}
			worst = max(worst, e.Objective*k*k/(4*lipschitz*math.Log(n)))
		}
		return worst
	}
	harm := saboteur{rng: rand.New(rand.NewPCG(1, 1)), size: 1}
	harmful := smoothedCycle(2)
	harmful.Model, harmful.Smoother = harm, harm
	for name, m := range map[string]framework.Method{
		"agm": framework.AGM{}, "magma": framework.MAGMA{Cycle: smoothedCycle(3)}, "sabotaged magma": framework.MAGMA{Cycle: harmful},
	} {
		if share := worstShare(m); share > 1 {
			t.Errorf("%s: an error is %.3g times the bound", name, share)
		}
	}
	for _, m := range []framework.Method{framework.AGM{Euclidean: true}, framework.MAGMA{Cycle: harmful, Euclidean: true}} {
		if share := worstShare(m); share <= 1 {
			t.Errorf("the problem is too easy: a Euclidean %T stays within %.3g of the bound", m, share)
		}
	}
}

// The likelihood of counts is undefined wherever a weight with a count is 0. Its maximum is
// at their shares.
func TestEntropyFindsTheSharesOfCounts(t *testing.T) {
	seen := []float64{5, 0, 1, 300, 0, 0, 42, 2, 0.01}
	want := floats.ScaleTo(make([]float64, len(seen)), 1/floats.Sum(seen), seen)
	for _, scale := range []float64{1e-30, 1, 1e30} {
		l := plain{len(seen), func(grad, x []float64) (f float64) {
			clear(grad)
			for i, count := range seen {
				if count == 0 {
					continue
				}
				f -= scale * count * math.Log(x[i])
				if grad != nil {
					grad[i] = -scale * count / x[i]
				}
			}
			return f
		}, terms.Simplex{}}
		for _, m := range []framework.Method{framework.AGM{}, framework.MAGMA{Cycle: smoothedCycle(2)}} {
			r := solve(t, l, m, framework.Settings{MaxIterations: 2000}, framework.Converged)
			if !floats.EqualApprox(r.X, want, 1e-5) {
				t.Errorf("%T at the scale %g: got %v, want %v", m, scale, r.X, want)
			}
		}
	}
}

// A linear f has L = 0, and its least value is at a vertex. The start is another vertex,
// from which the entropy puts all others infinitely far.
func TestEntropyLeavesAVertex(t *testing.T) {
	cost := []float64{1003, 1001, 1002, 1001.5}
	l := plain{len(cost), func(grad, x []float64) float64 {
		copy(grad, cost)
		return linalg.Dot(cost, x)
	}, terms.Simplex{}}
	r := solve(t, l, framework.AGM{}, framework.Settings{Start: []float64{1, 0, 0, 0}, MaxIterations: 20}, framework.Converged)
	if !floats.EqualApprox(r.X, []float64{0, 1, 0, 0}, 1e-12) {
		t.Errorf("got %v", r.X)
	}
}

func TestEveryMethodSolvesOnTheSimplex(t *testing.T) {
	lasso := smallLasso()
	l := plain{lasso.Dim(), lasso.Eval, terms.Simplex{}}
	for name, m := range generalMethods(smoothedCycle(3)) {
		r := solve(t, l, m, framework.Settings{Tolerance: 1e-10, MaxIterations: 3000}, framework.Converged)
		// The tangent at x bounds f from below, and is least at a vertex.
		grad := make([]float64, l.Dim())
		l.Eval(grad, r.X)
		if gap := linalg.Dot(grad, r.X) - slices.Min(grad); gap > 1e-8 || l.Term().Value(r.X) != 0 {
			t.Errorf("%s: the gap is %v, and the sum %v", name, gap, floats.Sum(r.X))
		}
	}
}

func TestEntropyIteratesDoNotDependOnTheCalls(t *testing.T) {
	l, _ := needle(1024)
	each := solve(t, l, framework.AGM{}, framework.Settings{MaxIterations: 20, EveryIteration: true}, framework.IterationLimit)
	some := solve(t, l, framework.AGM{}, framework.Settings{MaxIterations: 20}, framework.IterationLimit)
	if !slices.Equal(each.X, some.X) {
		t.Errorf("the objectives are %v and %v", each.Objective, some.Objective)
	}
}

func TestEntropyReportsABrokenGradient(t *testing.T) {
	sound, _ := needle(16)
	l := plain{16, func(grad, x []float64) float64 {
		f := sound.Eval(grad, x)
		if grad != nil && x[0] > 0.5 {
			grad[0] = math.NaN()
		}
		return f
	}, terms.Simplex{}}
	solve(t, l, framework.AGM{}, framework.Settings{}, framework.NumericalFailure)
}
