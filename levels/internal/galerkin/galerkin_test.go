package galerkin

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/operators"
)

// laplacian is that of a grid, whose rows repeat along each line.
func laplacian(rows, cols int) *linalg.Sparse {
	var is, js []int32
	var values []float64
	add := func(i, j int, v float64) {
		is = append(is, int32(i))
		js = append(js, int32(j))
		values = append(values, v)
	}
	n := rows * cols
	for i := range n {
		add(i, i, 4)
		if i%cols > 0 {
			add(i, i-1, -1)
			add(i-1, i, -1)
		}
		if i >= cols {
			add(i, i-cols, -1)
			add(i-cols, i, -1)
		}
	}
	return linalg.FromTriplets(n, n, is, js, values)
}

func checkAgainstDense(t *testing.T, g *Product, q *linalg.Sparse) {
	t.Helper()
	truncated := mat.DenseCopyOf(g.P)
	for i, off := range g.Off {
		if off {
			clear(truncated.RawRowView(i))
		}
	}
	var want mat.Dense
	want.Product(truncated.T(), q, truncated)
	if !mat.EqualApprox(g.Coarse.Q, &want, 1e-12) {
		t.Fatal("the product is not P'TQTP")
	}
}

func TestProductFollowsSwitchesAndNewValues(t *testing.T) {
	const rows, cols = 7, 41
	q := laplacian(rows, cols)
	transfer, err := operators.FullWeighting{}.Build(t.Context(), framework.Structure{Size: q.Cols, Grid: []int{rows, cols}})
	if err != nil {
		t.Fatal(err)
	}
	h := quadratic.NewHessian(q)
	g := New(h, transfer.P, h.Diagonal, math.MaxInt)
	checkAgainstDense(t, g, q)

	rng := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		from, off := rng.IntN(q.Cols), rng.IntN(3) > 0
		for i := from; i < min(from+cols, q.Cols); i++ {
			g.Switch(i, off)
		}
		g.Update()
		checkAgainstDense(t, g, q)
	}

	for k := range q.Value {
		q.Value[k] *= 3
	}
	g.Renew(h.Diagonal)
	g.Update()
	checkAgainstDense(t, g, q)

	if New(h, transfer.P, h.Diagonal, transfer.P.Cols) != nil {
		t.Error("a product over its limit was formed")
	}
}
