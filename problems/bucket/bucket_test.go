package bucket_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/smoothers"
)

func solve(t *testing.T, a linalg.Matrix, b []float64, lambda float64, s framework.Settings) *framework.Result {
	t.Helper()
	l, err := bucket.New(a, b, lambda)
	if err != nil {
		t.Fatal(err)
	}
	method := framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: smoothers.Auto{}}}
	r, err := framework.Solve(context.Background(), l, method, s)
	if err != nil || r.Status != framework.Converged {
		t.Fatalf("lambda %g: %v, %s (%v) after %d cycles, at %+v", lambda, err, r.Status, r.Cause, r.Tried, r.Assessment)
	}
	return r
}

func TestOneOutlier(t *testing.T) {
	ones, b := linalg.NewDense(5, 1, linalg.Filled(5, 1), linalg.ColMajor), []float64{1, 1, 1, 1, 10}
	r := solve(t, ones, b, 0.1, framework.Settings{Tolerance: 1e-12})
	if !floats.EqualApprox(r.X, []float64{1, 0, 0, 0, 0, 8.9}, 1e-9) || math.Abs(r.Objective-0.995) > 1e-12 {
		t.Errorf("got %v at %v", r.Objective, r.X)
	}
	if r = solve(t, ones, make([]float64, 5), 0.1, framework.Settings{}); r.Objective != 0 {
		t.Errorf("b = 0 gives %v", r.Objective)
	}
	if r = solve(t, ones, b, 0, framework.Settings{}); r.Objective > 1e-9 {
		t.Errorf("lambda 0 gives %v", r.Objective)
	}
}

// images returns correlated 8-bit columns, some of them repeats, and an occluded mix of two.
func images(rng *rand.Rand, m, n int, unit bool) (linalg.Matrix, []float64) {
	pixels, scale, b := make([]uint8, m*n), linalg.Filled(n, 1), make([]float64, m)
	distinct := 1 + rng.IntN(2*n)
	for k := range pixels {
		if pixels[k] = uint8(50 + 3*(k%m%40) + rng.IntN(60)); k >= distinct*m {
			pixels[k] = pixels[k-distinct*m]
		}
	}
	for i := m / 4; i < m; i++ {
		b[i] = math.Round(0.7*float64(pixels[i]) + 0.3*float64(pixels[(n-1)*m+i]) + 4*rng.NormFloat64())
	}
	if unit {
		_, squares := linalg.ColumnMoments(linalg.NewBytes(m, n, pixels, linalg.ColMajor, nil))
		for j, s := range squares {
			scale[j] = 1 / math.Sqrt(s)
		}
		floats.Scale(1/linalg.Norm(b), b)
	}
	return linalg.NewBytes(m, n, pixels, linalg.ColMajor, scale), b
}

// relativeGap is the textbook gap, computed with gonum alone.
func relativeGap(a mat.Matrix, b, w []float64, lambda float64) float64 {
	var ax, correlation mat.VecDense
	dense := mat.DenseCopyOf(a)
	m, n := dense.Dims()
	ax.MulVec(dense, mat.NewVecDense(n, w[:n]))
	u, f := make([]float64, m), lambda*floats.Norm(w, 1)
	for i := range u {
		r := b[i] - ax.AtVec(i) - w[n+i]
		f, u[i] = f+r*r/2, max(-lambda, min(lambda, r))
	}
	correlation.MulVec(dense.T(), mat.NewVecDense(m, u))
	floats.Scale(1/max(1, mat.Norm(&correlation, math.Inf(1))/lambda), u)
	return (f - floats.Dot(b, u) + floats.Dot(u, u)/2) / f
}

func TestRandomProblemsAreCertified(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		m, n := 2+rng.IntN(300), 1+rng.IntN(150)
		a, b := images(rng, m, n, seed%3 > 0)
		lambda := linalg.Norm(b) * math.Pow(10, -1-5*rng.Float64())
		settings := framework.Settings{MaxIterations: 100}
		if seed%5 == 0 {
			settings.Start = linalg.Filled(m+n, 0.5)
		}
		if gap := relativeGap(a, b, solve(t, a, b, lambda, settings).X, lambda); gap > 1.01e-6 {
			t.Errorf("seed %d, %d x %d: the gap is %g", seed, m, n, gap)
		}
	}
}

// As lambda tends to 0, F/lambda tends to the linear program min |x|_1 + |e|_1
// subject to Ax + e = b. On raw pixels, rounding spoils the plain certificate there.
func TestTinyLambdaSolvesTheLinearProgram(t *testing.T) {
	const m, n = 30, 12
	a, b := images(rand.New(rand.NewPCG(7, 1)), m, n, false)
	both := mat.NewDense(m, 2*(n+m), nil)
	for i := range m {
		for j := range n + m {
			v := 0.0
			if j < n {
				v = a.At(i, j)
			} else if j-n == i {
				v = 1
			}
			both.Set(i, 2*j, v)
			both.Set(i, 2*j+1, -v)
		}
	}
	want, _, err := lp.Simplex(linalg.Filled(2*(n+m), 1), both, b, 1e-10, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, lambda := range []float64{1e-6, 1e-9} {
		if got := solve(t, a, b, lambda, framework.Settings{MaxIterations: 100}).Objective / lambda; math.Abs(got/want-1) > 1e-6 {
			t.Errorf("at lambda %g, F/lambda is %v, want %v", lambda, got, want)
		}
	}
}
