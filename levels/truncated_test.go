package levels_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/boxqp"
)

// truncatedPair sets up two coarse levels under the obstacle problem.
func truncatedPair(t *testing.T, op framework.TransferOperator) (fine *boxqp.Level, upper, lower framework.Coarse) {
	t.Helper()
	fine, err := boxqp.Example("obstacle", 170, 231)
	if err == nil {
		upper, err = levels.Truncated{Plain: true}.Coarsen(t.Context(), fine, op, 0)
	}
	if err == nil {
		lower, err = levels.Truncated{}.Coarsen(t.Context(), upper.Level(), op, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return fine, upper, lower
}

// touchingPoint is on its lower bound in a random rectangle and at a few other places.
func touchingPoint(l *boxqp.Level, random *rand.Rand) []float64 {
	x, row, col := make([]float64, l.Dim()), random.IntN(120), random.IntN(150)
	for k := range x {
		i, j := k/l.Grid[1]-row, k%l.Grid[1]-col
		if x[k] = l.Box.Lower[k]; (i < 0 || i > 50 || j < 0 || j > 90) && random.IntN(3000) > 0 {
			x[k] += 0.01
		}
	}
	return x
}

// The coarse objective must be the change in the fine one along the lifted step,
// on every level and after any history of active sets.
func TestTruncatedIsTheFineObjectiveOnASubspace(t *testing.T) {
	for _, op := range []framework.TransferOperator{operators.FullWeighting{}, operators.Aggregation{}} {
		fine, upper, lower := truncatedPair(t, op)
		random := rand.New(rand.NewPCG(1, 2))
		check := func(l framework.Level, c framework.Coarse, x []float64) (xH, d []float64) {
			xH, d = make([]float64, c.Level().Dim()), make([]float64, len(x))
			if err := c.Center(t.Context(), xH, x); err != nil {
				t.Fatal(err)
			}
			for j := range xH {
				xH[j] = random.NormFloat64()
			}
			c.Lift(d, x, xH)
			moved := slices.Clone(x)
			for i := range moved {
				moved[i] += d[i]
			}
			if got, want := c.Level().Eval(nil, xH), l.Eval(nil, moved)-l.Eval(nil, x); !(math.Abs(got-want) <= 1e-11*math.Abs(want)) {
				t.Fatalf("%T, %d variables: the coarse objective is %v, and the fine one changes by %v", op, len(x), got, want)
			}
			return xH, d
		}
		for round := range 5 {
			x := touchingPoint(fine, random)
			xH, d := check(fine, upper, x)
			for i := range d {
				if !fine.Free(x, i) && d[i] != 0 {
					t.Fatalf("%T: variable %d is on a bound and moves", op, i)
				}
			}
			if round != 2 {
				check(upper.Level(), lower, xH)
			}
		}
	}
}

func TestTruncatedAllocatesNothing(t *testing.T) {
	fine, upper, _ := truncatedPair(t, operators.FullWeighting{})
	random := rand.New(rand.NewPCG(3, 4))
	x, y := touchingPoint(fine, random), touchingPoint(fine, random)
	xH, d := make([]float64, upper.Level().Dim()), make([]float64, len(x))
	if n := testing.AllocsPerRun(10, func() {
		x, y = y, x
		if err := upper.Center(t.Context(), xH, x); err != nil {
			t.Error(err)
		}
		upper.Lift(d, x, xH)
		if _, err := fine.Search(x, d); err != nil {
			t.Error(err)
		}
	}); n > 0 {
		t.Errorf("%v allocations in a correction", n)
	}
}

func TestTruncatedNamesWhatItLacks(t *testing.T) {
	l, err := boxqp.Example("torsion", 20, 20)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := (levels.Truncated{}).Coarsen(t.Context(), struct{ framework.Level }{l}, operators.FullWeighting{}, 0); err == nil {
		t.Error("a level without a matrix was accepted")
	}
	if _, err := (levels.Truncated{}).Coarsen(t.Context(), l, operators.Support{}, 0); err == nil {
		t.Error("an operator that needs scores was accepted")
	}
}
