package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
)

// Pursuit is the least |x|_1 with Ax = b or, with Errors, the least |x|_1 + |b - Ax|_1.
type Pursuit struct {
	A      linalg.Matrix // stored by column
	B      []float64
	Errors bool
	// Bound is a lower bound on the optimum: see BoundAt.
	Bound float64
}

// Check gives the relative distance from the Bound or, if it is more, the relative
// residual of the equations. Any entries after x are ignored.
func (p Pursuit) Check(x []float64) Quality {
	_, n := p.A.Dims()
	if len(x) < n {
		return invalid
	}
	r, f, miss := residual(p.A, p.B, x[:n]), floats.Norm(x[:n], 1), 0.0
	if p.Errors {
		f += floats.Norm(r, 1)
	} else {
		miss = floats.Norm(r, 2) / floats.Norm(p.B, 2)
	}
	return Quality{f, max(math.Abs(f-p.Bound)/f, miss)}
}

// BoundAt returns the bound of the dual point that belongs to w, which is x followed by any e.
// It is the optimum if w is an optimal vertex that is not degenerate.
func (p Pursuit) BoundAt(w []float64) float64 {
	m, n := p.A.Dims()
	y := make([]float64, m)
	var exact, used []int // the rows without an e, and the columns in use
	for i := range y {
		if p.Errors && w[n+i] != 0 {
			y[i] = math.Copysign(1, w[n+i])
		} else {
			exact = append(exact, i)
		}
	}
	for j, v := range w[:n] {
		if v != 0 {
			used = append(used, j)
		}
	}
	if len(exact) == 0 || len(used) == 0 {
		return 0
	}
	system, signs := mat.NewDense(len(used), len(exact), nil), mat.NewVecDense(len(used), nil)
	for k, j := range used {
		column := mat.Col(nil, j, p.A)
		signs.SetVec(k, math.Copysign(1, w[j])-dot(column, y))
		for place, i := range exact {
			system.Set(k, place, column[i])
		}
	}
	var rest mat.VecDense
	if rest.SolveVec(system, signs) != nil {
		return 0
	}
	for place, i := range exact {
		y[i] = rest.AtVec(place)
	}
	excess := largest(p.A, y, linalg.Filled(n, 1))
	if p.Errors {
		excess = max(excess, floats.Norm(y, math.Inf(1)))
	}
	return dot(p.B, y) / excess
}
