package quadratic_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/smoothers"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// vCycle binds the stock parts to l and the levels under it, once, as the driver does.
func vCycle(t *testing.T, l framework.Level, op framework.TransferOperator, depth int) func(x []float64) {
	if depth == 0 {
		solve := must(smoothers.Direct{}.SolveOn(l))
		return func(x []float64) { must(solve(t.Context(), x)) }
	}
	coarse := must(levels.Truncated{}.Coarsen(t.Context(), l, op, depth))
	under := vCycle(t, coarse.Level(), op, depth-1)
	pre, post, err := smoothers.GaussSeidel{}.SmoothOn(l)
	if err != nil {
		t.Fatal(err)
	}
	xH, d := framework.NewVector(coarse.Level()), framework.NewVector(l)
	return func(x []float64) {
		must(pre(t.Context(), x))
		skip := coarse.Center(t.Context(), xH, x)
		if skip == nil {
			under(xH)
			coarse.Lift(d, x, xH)
			must(l.(framework.Searcher).Search(x, d))
		}
		must(post(t.Context(), x))
	}
}

// replant gives l, a square grid, new coefficients of the given size, a new box with
// some fixed variables, and the c for which the point that it returns is the solution.
func replant(l *quadratic.Level, random *rand.Rand, size float64, pin bool) []float64 {
	side, phase := l.Grid[1], 6*random.Float64()
	wave := func(i int) float64 {
		return math.Sin(phase+4*float64(i/side)/float64(side)) * math.Cos(3*float64(i%side)/float64(side))
	}
	want := make([]float64, l.Dim())
	for i := range want {
		rows, values := l.Q.Column(i)
		own, diagonal := 0, size*float64(5-len(rows))
		for k, j := range rows {
			values[k] = -size * math.Exp((wave(i)+wave(int(j)))/2)
			if int(j) == i {
				own = k
			} else {
				diagonal -= values[k]
			}
		}
		if pin && i%97 == 0 {
			diagonal *= 1e9
		}
		values[own] = diagonal
		want[i] = min(wave(i), 0.5)
		l.Box.Lower[i], l.Box.Upper[i] = math.Inf(-1), 0.5
		if wave(i) < -0.7 {
			l.Box.Lower[i], l.Box.Upper[i] = want[i], want[i]
		}
	}
	l.Q.MulVec(l.C, want)
	for i, v := range want {
		l.C[i] = -l.C[i]
		if v == 0.5 {
			l.C[i] -= size / 100
		}
	}
	l.Changed()
	return want
}

// This is how a Newton model uses the seam: one set-up, and then new data again and again.
func TestPartsFollowAChangeOfQ(t *testing.T) {
	const cycles = 20
	for _, c := range []struct {
		op          framework.TransferOperator
		side, depth int
	}{{operators.FullWeighting{}, 63, 3}, {operators.Aggregation{}, 63, 2}, {nil, 9, 0}} {
		l := must(boxqp.Example("torsion", c.side, c.side)).Quadratic()
		cycle := vCycle(t, l, c.op, c.depth)
		random := rand.New(rand.NewPCG(7, 8))
		for round, size := range []float64{1, 1e-15, 1e-15, 1e15, 3} {
			want := replant(l, random, size, round == 3)
			x := make([]float64, l.Dim())
			l.Box.Prox(x, x, 1)
			for range cycles {
				cycle(x)
			}
			if e := floats.Distance(x, want, math.Inf(1)); !(e < 1e-5) {
				t.Errorf("%T, round %d: the error is %v", c.op, round, e)
			}
		}
		x := linalg.Filled(l.Dim(), 0.5)
		if count := testing.AllocsPerRun(3, func() {
			l.Changed()
			l.Box.Prox(x, x, 1)
			cycle(x)
		}); count > 0 {
			t.Errorf("%T: %v allocations for a change and a cycle", c.op, count)
		}
	}
}
