package direct

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

func gramOfRank(random *rand.Rand, n, rank int) *linalg.Sparse {
	v := make([]float64, n*rank)
	for k := range v {
		v[k] = random.NormFloat64()
	}
	q := &linalg.Sparse{Rows: n, Cols: n, Ptr: []int{0}}
	for j := range n {
		for i := range n {
			q.Index = append(q.Index, int32(i))
			q.Value = append(q.Value, floats.Dot(v[i*rank:][:rank], v[j*rank:][:rank]))
		}
		q.Ptr = append(q.Ptr, len(q.Value))
	}
	return q
}

func TestLowRankSolvesWithAnyShift(t *testing.T) {
	const n, rank = 200, 5
	random := rand.New(rand.NewPCG(1, 2))
	q := gramOfRank(random, n, rank)
	// As near the end of the central path, a few variables have next to no shift.
	shift, want, b := linalg.Filled(n, 1e-14), make([]float64, n), make([]float64, n)
	for i := range want {
		want[i] = random.NormFloat64()
		if i%50 != 3 {
			shift[i] = math.Pow(10, 12*random.Float64())
		}
		if i%7 == 0 {
			shift[i], want[i] = math.Inf(1), 0
		}
	}
	q.MulVec(b, want)
	for i, v := range want {
		if v != 0 {
			b[i] += shift[i] * v
		}
	}
	f := newLowRank(quadratic.NewHessian(q))
	if f == nil || len(f.columns) != rank || !f.Factor(t.Context(), shift) {
		t.Fatal("the rank was not found")
	}
	f.Solve(b)
	if !floats.EqualApprox(b, want, 1e-9) {
		t.Errorf("the solution is off by %v", floats.Distance(b, want, 2))
	}
	if newLowRank(quadratic.NewHessian(gramOfRank(random, n, n/2))) != nil {
		t.Error("a high rank was taken as low")
	}
}
