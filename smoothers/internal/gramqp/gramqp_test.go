package gramqp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// correlated returns n columns that all lean towards one.
func correlated(rng *rand.Rand, rows, n int) [][]float64 {
	columns := make([][]float64, n)
	for j := range columns {
		columns[j] = make([]float64, rows)
		for i := range rows {
			columns[j][i] = 3*math.Sin(float64(i)) + rng.NormFloat64()
		}
	}
	return columns
}

// solveAndCheck minimises |Ax - b|^2/2 + |x|_1 with x <= upper, where the Gram entries
// of the first columns are known to s. It checks the optimality conditions.
func solveAndCheck(t *testing.T, s *Solver, columns [][]float64, known int, b, x []float64) {
	t.Helper()
	const upper, tolerance = 0.2, 1e-7
	for j := known; j < len(columns); j++ {
		for k := range columns {
			s.Gram[j][k] = linalg.Dot(columns[j], columns[k])
			s.Gram[k][j] = s.Gram[j][k]
		}
	}
	gradient := func() (grad []float64) {
		r := slices.Clone(b)
		for j, column := range columns {
			linalg.Axpy(r, -x[j], column)
		}
		for _, column := range columns {
			grad = append(grad, -linalg.Dot(column, r))
		}
		return grad
	}
	scalar := terms.Scalar{L1: 1, Lower: math.Inf(-1), Upper: upper}
	s.Solve(t.Context(), x, gradient(), slices.Repeat([]terms.Scalar{scalar}, len(x)), 0)
	for j, g := range gradient() {
		excess := math.Abs(g + math.Copysign(1, x[j]))
		switch x[j] {
		case 0:
			excess = math.Abs(g) - 1
		case upper:
			excess = g + 1
		}
		if x[j] > upper || excess > tolerance {
			t.Errorf("variable %d is %v, with a slope of %v", j, x[j], g)
		}
	}
}

func TestSolveIsOptimalBeforeAndAfterAChangeOfColumns(t *testing.T) {
	for _, rows := range []int{12, 60} { // With 12, the columns are dependent.
		rng := rand.New(rand.NewPCG(1, 2))
		all := correlated(rng, rows, 41)
		b := all[40]
		var s Solver
		x := make([]float64, 30)
		s.Keep(nil, len(x))
		solveAndCheck(t, &s, all[:30], 0, b, x)

		var kept []int
		var columns [][]float64
		var start []float64
		for j := 1; j < 30; j += 2 {
			kept = append(kept, j)
			columns = append(columns, all[j])
			start = append(start, x[j])
		}
		columns = append(columns, all[30:40]...)
		start = append(start, make([]float64, 10)...)
		s.Keep(kept, len(columns))
		solveAndCheck(t, &s, columns, len(kept), b, start)
	}
}
