package lasso_test

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

func onSupport(solver framework.CoarseSolver) framework.MAGMA {
	return framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: solver}}
}

var usual = onSupport(smoothers.Auto{})

func solve(t *testing.T, l framework.Level, m framework.Method, s framework.Settings) *framework.Result {
	t.Helper()
	r, err := framework.Solve(context.Background(), l, m, s)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != framework.Converged {
		t.Fatalf("%s (%v) after %d cycles, at %+v and %v", r.Status, r.Cause, r.Tried, r.Assessment, r.SecondTest)
	}
	return r
}

func build(t *testing.T, a linalg.Matrix, b []float64, o lasso.Options) *lasso.Level {
	t.Helper()
	l, err := lasso.New(a, b, o)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func rows(m, n int, data ...float64) linalg.Matrix {
	return linalg.NewDense(m, n, data, linalg.RowMajor)
}

func sparse(a linalg.Matrix) linalg.Matrix {
	m, n := a.Dims()
	var is, js []int32
	var vs []float64
	for k := range m * n {
		if v := a.At(k/n, k%n); v != 0 {
			is, js, vs = append(is, int32(k/n)), append(js, int32(k%n)), append(vs, v)
		}
	}
	return linalg.FromTriplets(m, n, is, js, vs)
}

func TestClosedForms(t *testing.T) {
	line, triple := rows(4, 1, 1, 2, 3, 4), []float64{3, 6, 9, 12}
	slope := 3 - 2/math.Sqrt(1.25)
	both := lasso.Options{Lambda: 8, Intercept: true, Standardize: true}
	for name, c := range map[string]struct {
		a         linalg.Matrix
		b         []float64
		options   lasso.Options
		x         []float64
		intercept float64
	}{
		"intercept":       {line, triple, lasso.Options{Lambda: 2, Intercept: true}, []float64{2.6}, 1},
		"larger lambda":   {line, triple, lasso.Options{Lambda: 8, Intercept: true}, []float64{1.4}, 4},
		"standardized":    {line, triple, both, []float64{slope}, 7.5 - 2.5*slope},
		"constant column": {rows(4, 2, 1, .1, 2, .1, 3, .1, 4, .1), triple, both, []float64{slope, 0}, 7.5 - 2.5*slope},
		"distant column":  {rows(4, 1, 1e9+1, 1e9+2, 1e9+3, 1e9+4), triple, both, []float64{slope}, 7.5 - (1e9+2.5)*slope},
		"mostly zeros":    {rows(4, 1, 0, 0, 1, 3), []float64{10, 10, 12, 16}, lasso.Options{Lambda: 3, Intercept: true}, []float64{1.5}, 10.5},
		"zero column":     {rows(2, 2, 1, 0, 2, 0), []float64{1, 2}, lasso.Options{Lambda: 1}, []float64{0.8, 0}, 0},
		"b is zero":       {line, make([]float64, 4), lasso.Options{Lambda: 1}, []float64{0}, 0},
		"b is constant":   {line, []float64{.1, .1, .1, .1}, lasso.Options{Intercept: true}, []float64{0}, .1},
		"lambda too high": {line, triple, lasso.Options{Lambda: 91}, []float64{0}, 0},
		"least squares":   {rows(3, 2, 1, 0, 0, 1, 1, 1), []float64{1, 2, 4}, lasso.Options{}, []float64{4. / 3, 7. / 3}, 0},
	} {
		for _, a := range []linalg.Matrix{c.a, sparse(c.a)} {
			t.Run(name, func(t *testing.T) {
				l := build(t, a, c.b, c.options)
				x, intercept := l.Coefficients(solve(t, l, usual, framework.Settings{Tolerance: 1e-11}).X)
				if !floats.EqualApprox(append(x, intercept), append(c.x, c.intercept), 1e-9) {
					t.Errorf("got %v and %v, want %v and %v", x, intercept, c.x, c.intercept)
				}
			})
		}
	}
}

// These trip a coarse level that merges the two columns, and a power iteration from all ones.
func TestColumnsThatCancelOrRepeat(t *testing.T) {
	merging := framework.MAGMA{Cycle: framework.Cycle{
		Model: levels.Smoothed{}, Operator: operators.FullWeighting{}, Smoother: smoothers.ProxGradient{}, Solver: smoothers.MFISTA{}, Levels: 2,
	}}
	for _, c := range []struct {
		a         linalg.Matrix
		b         []float64
		objective float64
	}{
		{rows(2, 2, 1, 1, 2, 2), []float64{1, 2}, 0.9},
		{rows(2, 2, 1, 0, 0, 1), []float64{2, -2}, 3},
		{rows(1, 2, 1, -1), []float64{3}, 2.5},
	} {
		for _, m := range []framework.Method{usual, merging, smoothers.FISTA{}} {
			r := solve(t, build(t, c.a, c.b, lasso.Options{Lambda: 1}), m, framework.Settings{Tolerance: 1e-10})
			if math.Abs(r.Objective-c.objective) > 1e-9 {
				t.Errorf("%T: the objective is %v, want %v", m, r.Objective, c.objective)
			}
		}
	}
}

// correlated returns columns that each share rho with the one before, and a noisy b.
func correlated(rng *rand.Rand, m, n int, rho float64) (data, b []float64) {
	data, b = make([]float64, m*n), make([]float64, m)
	for k := range data {
		if data[k] = rng.NormFloat64(); k >= m {
			data[k] = rho*data[k-m] + math.Sqrt(1-rho*rho)*data[k]
		}
	}
	for i := range b {
		b[i] = data[i] - 2*data[n/2*m+i] + rng.NormFloat64()
	}
	return data, b
}

// relativeGap is the textbook gap, computed with gonum alone.
func relativeGap(a mat.Matrix, b, x []float64, lambda float64) float64 {
	var r, correlation mat.VecDense
	dense, response := mat.DenseCopyOf(a), mat.NewVecDense(len(b), b)
	r.MulVec(dense, mat.NewVecDense(len(x), x))
	r.SubVec(response, &r)
	correlation.MulVec(dense.T(), &r)
	f := mat.Dot(&r, &r)/2 + lambda*floats.Norm(x, 1)
	r.ScaleVec(1/max(1, mat.Norm(&correlation, math.Inf(1))/lambda), &r)
	return (f - mat.Dot(response, &r) + mat.Dot(&r, &r)/2) / f
}

func TestRandomProblemsAreCertified(t *testing.T) {
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 1))
		m, n := 1+rng.IntN(60), 1+rng.IntN(250)
		data, b := correlated(rng, m, n, []float64{0, 0.9, 0.9999}[rng.IntN(3)])
		rank, spread, holes := 1+rng.IntN(2*n), 3*float64(rng.IntN(2)), rng.IntN(3) == 0
		for j := range n {
			column := data[j*m:][:m]
			if j >= rank { // A copy, or a sum of two.
				floats.AddScaledTo(column, data[rng.IntN(rank)*m:][:m], float64(rng.IntN(2)), data[:m])
				continue
			}
			floats.Scale(math.Pow(10, spread*(2*rng.Float64()-1)), column)
			for i := 0; holes && i < 2*m; i++ {
				column[rng.IntN(m)] = 0
			}
		}
		var a linalg.Matrix = linalg.NewDense(m, n, data, linalg.ColMajor)
		if holes {
			a = sparse(a)
		} else if seed%2 == 0 {
			a = rows(m, n, mat.DenseCopyOf(a).RawMatrix().Data...)
		}
		l := build(t, a, b, lasso.Options{})
		lambda := max(l.MaxLambda(), 1e-9) * math.Pow(10, -6*rng.Float64())
		if err := l.SetLambda(lambda); err != nil {
			t.Fatal(err)
		}
		method := usual
		method.Levels = []int{0, 0, 3}[seed%3]
		r, err := framework.Solve(context.Background(), l, method, framework.Settings{MaxIterations: 40})
		if gap := relativeGap(a, b, r.X, lambda); err != nil || r.Status != framework.Converged || gap > 1.01e-6 {
			t.Errorf("seed %d, %d x %d: %s, %v, with the gap %g", seed, m, n, r.Status, err, gap)
		}
	}
}

func TestEverySolverAndStartAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	data, b := correlated(rng, 80, 900, 0.8)
	for k := range data {
		if rng.IntN(8) > 0 {
			data[k] = 0
		}
	}
	l := build(t, sparse(linalg.NewDense(80, 900, data, linalg.ColMajor)), b, lasso.Options{Lambda: 3, Intercept: true, Standardize: true})
	want := solve(t, l, smoothers.FISTA{}, framework.Settings{Tolerance: 1e-8})
	smoothed := usual
	smoothed.Smoother = smoothers.ProxGradient{}
	for _, m := range []framework.MAGMA{usual, smoothed, onSupport(smoothers.CoordinateDescent{}), onSupport(smoothers.MFISTA{})} {
		for _, start := range [][]float64{nil, linalg.Filled(900, 1), floats.ScaleTo(make([]float64, 900), 0.9, want.X)} {
			got := solve(t, l, m, framework.Settings{Tolerance: 1e-8, Start: start})
			if math.Abs(got.Objective/want.Objective-1) > 2e-8 || got.Accepted == 0 {
				t.Errorf("%T: %v after %d coarse steps, want %v", m.Solver, got.Objective, got.Accepted, want.Objective)
			}
		}
	}
}

func TestScaleDoesNotMatter(t *testing.T) {
	data, b := correlated(rand.New(rand.NewPCG(4, 5)), 30, 200, 0.9)
	var want []float64
	for _, s := range []float64{1, 1e6, 1e-6} {
		a := linalg.NewDense(30, 200, floats.ScaleTo(slices.Clone(data), s, data), linalg.ColMajor)
		got := solve(t, build(t, a, floats.ScaleTo(slices.Clone(b), s, b), lasso.Options{Lambda: s * s}), usual, framework.Settings{}).X
		if want == nil {
			want = got
		} else if !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("the answer changes at the scale %g", s)
		}
	}
}

// As lambda tends to 0 with more columns than rows, F/lambda tends to the least
// l1 norm of an exact fit.
func TestTinyLambda(t *testing.T) {
	data, b := correlated(rand.New(rand.NewPCG(6, 7)), 20, 300, 0.5)
	var limit float64
	for _, lambda := range []float64{1e-6, 1e-8, 1e-10} {
		l := build(t, linalg.NewDense(20, 300, data, linalg.ColMajor), b, lasso.Options{Lambda: lambda})
		norm := solve(t, l, usual, framework.Settings{MaxIterations: 40}).Objective / lambda
		if limit == 0 {
			limit = norm
		} else if math.Abs(norm/limit-1) > 3e-6 {
			t.Errorf("at lambda %g, F/lambda is %v, want %v", lambda, norm, limit)
		}
	}
}

func TestOneIterationIsALimit(t *testing.T) {
	data, b := correlated(rand.New(rand.NewPCG(8, 9)), 50, 2000, 0.9)
	a := linalg.NewDense(50, 2000, data, linalg.ColMajor)
	r, err := framework.Solve(context.Background(), build(t, a, b, lasso.Options{Lambda: 0.5}), usual, framework.Settings{MaxIterations: 1})
	if err != nil || r.Status != framework.IterationLimit || r.Iterations != 1 || r.Tried != 1 {
		t.Fatalf("got %+v, %v", r, err)
	}
	if gap := relativeGap(a, b, r.X, 0.5); math.Abs(gap-r.Certificate.Value) > 1e-12 {
		t.Errorf("the certificate is %v, and the gap of the point returned %v", r.Certificate.Value, gap)
	}
}

func TestBadInput(t *testing.T) {
	good, b := rows(2, 1, 1, 2), []float64{1, 2}
	for want, c := range map[string]struct {
		a linalg.Matrix
		b []float64
		o lasso.Options
	}{
		"2 x 1, but b has 1":          {good, b[:1], lasso.Options{}},
		"entry 2 of b is NaN":         {good, []float64{1, math.NaN()}, lasso.Options{}},
		"row 2, column 1 of A is NaN": {rows(2, 1, 1, math.NaN()), b, lasso.Options{}},
		"column 1 of A is +Inf":       {rows(2, 1, 1, math.Inf(1)), b, lasso.Options{Intercept: true}},
		"overflow":                    {rows(2, 1, 1, 1e300), b, lasso.Options{}},
		"lambda is -1":                {good, b, lasso.Options{Lambda: -1}},
	} {
		if _, err := lasso.New(c.a, c.b, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// With an intercept, adding a constant to the columns changes nothing.
func TestOffsetDoesNotMatter(t *testing.T) {
	data, b := correlated(rand.New(rand.NewPCG(10, 11)), 65, 200, 0)
	var want float64
	for _, offset := range []float64{0, 4, 100, 900, 1e5} {
		moved := slices.Clone(data)
		floats.AddConst(offset, moved)
		l := build(t, linalg.NewDense(65, 200, moved, linalg.ColMajor), b, lasso.Options{Lambda: 0.02, Intercept: true})
		got := solve(t, l, usual, framework.Settings{MaxIterations: 20}).Objective
		if want = cmp.Or(want, got); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("the offset %g gives %v, want %v", offset, got, want)
		}
	}
}
