package truncated

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/smoothers/direct"
)

// counted counts the V-cycles of a preconditioner.
type counted struct {
	direct.Preconditioner
	cycles int
}

func (c *counted) Apply(dst, v []float64) {
	c.cycles++
	c.Preconditioner.Apply(dst, v)
}

// roughMembrane has a log-normal weight on every edge, and the given solution, which
// rests on a ceiling over its middle.
func roughMembrane(side int) (l *quadratic.Level, solution []float64) {
	const ceiling = 0.6
	n, random := side*side, rand.New(rand.NewPCG(1, 1))
	var rows, cols []int32
	var values []float64
	solution = make([]float64, n)
	for i := range int32(n) {
		x, y := int(i)/side, int(i)%side
		solution[i] = min(ceiling, math.Sin(3*float64(x)/float64(side))*math.Sin(3*float64(y)/float64(side)))
		for axis, j := range []int32{i - int32(side), i - 1} {
			w := math.Exp(3 * random.NormFloat64())
			rows, cols, values = append(rows, i), append(cols, i), append(values, w)
			if axis == 0 && x > 0 || axis == 1 && y > 0 {
				rows, cols, values = append(rows, j, i, j), append(cols, j, j, i), append(values, w, -w, -w)
			}
		}
	}
	q, c := linalg.FromTriplets(n, n, rows, cols, values), make([]float64, n)
	q.MulVec(c, solution)
	for i, v := range solution {
		c[i] = -c[i]
		if v == ceiling {
			c[i] -= 1e-4
		}
	}
	return quadratic.New(q, c, terms.Box{Lower: linalg.Filled(n, -1), Upper: linalg.Filled(n, ceiling)}, nil), solution
}

func TestFallbackTakesFewVCyclesAtAnySize(t *testing.T) {
	const most = 230
	for _, side := range []int{75, 200} {
		l, want := roughMembrane(side)
		preconditioner := &counted{Preconditioner: &multigrid{fine: l, op: operators.Classical{}}}
		solver := direct.New(l, 1e-11)
		solver.Preconditioner = preconditioner
		x := make([]float64, l.Dim())
		if _, err := solver.Solve(t.Context(), x); err != nil {
			t.Fatal(err)
		}
		e := floats.Distance(x, want, math.Inf(1))
		if !(e < 1e-6) || preconditioner.cycles > most {
			t.Errorf("side %d: the error is %.2g after %d V-cycles", side, e, preconditioner.cycles)
		}
	}
}
