package lasso_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/lasso"
)

// followPath holds each answer of a path to the manual's objective, and to a tighter solve
// of that point alone. It returns the number of points that the path left unsolved.
func followPath(t *testing.T, p model, l *lasso.Level, points int, ratio float64) (left int) {
	t.Helper()
	const tolerance = 1e-6
	alone, err := lasso.New(p.stored, p.b, p.Options)
	if err != nil {
		t.Fatal(err)
	}
	lambdas := floats.LogSpan(make([]float64, points), l.MaxLambda(), ratio*l.MaxLambda())
	path, k := l.Path(lambdas), 0
	visit := func(x []float64, a framework.Assessment) {
		p.Lambda, k = lambdas[k], k+1
		objective, _ := p.check(l.Coefficients(x))
		if err := alone.SetLambda(p.Lambda); err != nil {
			t.Fatal(err)
		}
		r, err := framework.Solve(t.Context(), alone, usual, framework.Settings{Start: x, Tolerance: 1e-9, MaxIterations: 10})
		best, _ := p.check(alone.Coefficients(r.X))
		noise := 1e-9*math.Abs(objective) + 1e-16*floats.Dot(p.b, p.b)
		if err != nil || a.Certificate.Value > tolerance || math.Abs(objective-a.Objective) > 100*noise || objective-best > a.Certificate.Value*math.Abs(objective)+noise {
			t.Fatalf("%v: the path reports %+v; the objective is %v, and can be %v (%v)", p, a, objective, best, err)
		}
	}
	for k < points {
		before := k
		if err := path.Advance(t.Context(), k, tolerance, visit); err != nil {
			t.Fatal(err)
		}
		if k == before {
			k, left = k+1, left+1
		}
	}
	return left
}

func TestEveryCombinationHasACertifiedPath(t *testing.T) {
	const points = 12
	paths, left := 0, 0
	for seed := range uint64(*draws / 2) {
		p := drawModel(rand.New(rand.NewPCG(seed, 8)))
		l, err := lasso.New(p.stored, p.b, p.Options)
		if err != nil || !(l.MaxLambda() > 1e-8) || math.IsInf(l.MaxLambda(), 1) {
			continue
		}
		paths, left = paths+1, left+followPath(t, p, l, points, 0.03)
	}
	t.Logf("%d of %d points were left to a full solve", left, paths*points)
	if paths < *draws/4 || left > paths*points/20 {
		t.Error("too few paths, or too many such points")
	}
}

// passes counts the products with a whole matrix.
type passes struct {
	linalg.Matrix
	count *int
}

func (a passes) MulTransVec(dst, v []float64) {
	*a.count++
	a.Matrix.MulTransVec(dst, v)
}

func TestATallPathReadsItsRowsOnceUnlessRoundingForbids(t *testing.T) {
	const rows, cols, points = 3000, 20, 30
	for _, c := range []struct {
		noise, ratio float64
		fromGram     bool
	}{{1, 1e-3, true}, {1e-7, 1e-7, false}} {
		rng := rand.New(rand.NewPCG(1, 9))
		data, b := correlated(rng, rows, cols, 0.9)
		copy(data[rows:], data[:rows]) // A repeated column makes the Gram matrix singular.
		for i := range b {
			b[i] = data[i] - 2*data[5*rows+i] + c.noise*rng.NormFloat64()
		}
		p := model{stored: linalg.NewDense(rows, cols, data, linalg.ColMajor), b: b, Options: lasso.Options{Shape: new(lasso.Shape)}}
		p.a = mat.DenseCopyOf(p.stored)
		count := 0
		l, err := lasso.New(passes{p.stored, &count}, b, p.Options)
		if err != nil {
			t.Fatal(err)
		}
		if left := followPath(t, p, l, points, c.ratio); left > 0 || (count < 5) != c.fromGram {
			t.Errorf("%+v: %d points were left, after %d passes", c, left, count)
		}
	}
}
