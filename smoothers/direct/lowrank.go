// A dense Q of low rank r, as in the dual of a linear support vector machine, is VV'
// for the columns V of a pivoted Cholesky factor (Fine and Scheinberg, J. Mach.
// Learn. Res. 2, 2001). Adding them one by one to a diagonal gives a factor in product
// form, in n r^2 operations. Unlike Woodbury's formula, that is stable however widely
// the diagonal ranges (Goldfarb and Scheinberg, Math. Program. 99, 2004).

package direct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

// lowRank factors Q + diag(shift) as L_1 ... L_r D L_r' ... L_1'. Each L has a unit
// diagonal, and p_i beta_j at (i, j) under it.
type lowRank struct {
	columns, p, beta [][]float64
	diagonal         []float64
}

// newLowRank returns nil unless Q has a low rank, to within rounding.
func newLowRank(h *quadratic.Hessian) *lowRank {
	// At this many variables for each column, the dense kernels of a full factor win.
	const fewestPerColumn = 16
	n := h.Q.Cols
	f := &lowRank{diagonal: make([]float64, n)}
	left := slices.Clone(h.Diagonal) // the diagonal of Q - VV'
	for len(f.columns)*fewestPerColumn <= n {
		pivot, share := largestShare(left, h.Diagonal)
		if share <= quadratic.Flat {
			for range f.columns {
				f.p = append(f.p, make([]float64, n))
				f.beta = append(f.beta, make([]float64, n))
			}
			return f
		}
		column := make([]float64, n)
		near, values := h.Q.Column(pivot)
		for k, i := range near {
			column[i] = values[k]
		}
		for _, earlier := range f.columns {
			linalg.Axpy(column, -earlier[pivot], earlier)
		}
		floats.Scale(1/math.Sqrt(left[pivot]), column)
		for i, v := range column {
			left[i] -= v * v
		}
		f.columns = append(f.columns, column)
	}
	return nil
}

// largestShare returns the variable that has the largest share of its diagonal entry left.
func largestShare(left, diagonal []float64) (at int, share float64) {
	for i, own := range diagonal {
		if own > 0 && left[i] > share*own {
			at, share = i, left[i]/own
		}
	}
	return at, share
}

// Factor is as for quadratic.Cholesky. A variable with an infinite shift drops out by
// the arithmetic alone.
func (f *lowRank) Factor(ctx context.Context, shift []float64) bool {
	copy(f.diagonal, shift)
	if !(floats.Min(shift) > 0) {
		return false
	}
	for k, column := range f.columns {
		p, beta := f.p[k], f.beta[k]
		copy(p, column)
		f.forward(p, k)
		t := 1.0
		for i, d := range f.diagonal {
			next := t + p[i]*p[i]/d
			f.diagonal[i] = d * (next / t)
			beta[i] = p[i] / (d * next)
			t = next
		}
		if ctx.Err() != nil {
			return false
		}
	}
	return true
}

// forward divides b by the first count of the L.
func (f *lowRank) forward(b []float64, count int) {
	for k, p := range f.p[:count] {
		beta := f.beta[k]
		sum := 0.0
		for i := range b {
			b[i] -= p[i] * sum
			sum += beta[i] * b[i]
		}
	}
}

// Solve is as for quadratic.Cholesky.
func (f *lowRank) Solve(b []float64) {
	f.forward(b, len(f.p))
	floats.Div(b, f.diagonal)
	for k, p := range slices.Backward(f.p) {
		beta := f.beta[k]
		sum := 0.0
		for i := len(b) - 1; i >= 0; i-- {
			b[i] -= beta[i] * sum
			sum += p[i] * b[i]
		}
	}
}
