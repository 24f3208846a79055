package spread

import (
	"sync"

	"github.com/magma-opt/magma/framework/linalg"
)

// wide is a matrix in blocks of columns. Selected columns come to rank 0 and stay for a while,
// so a coarse level, and a product with a point on it, need no other rank.
type wide struct {
	*whole
	byProducts

	sifting sync.Mutex
	sent    linalg.Sieve // the Shift, Scale and Unit that the ranks have
}

func (a *wide) Dims() (rows, cols int) { return a.rows, a.cols }

func (a *wide) SelectColumns(index []int) linalg.Matrix { return a.bring(index) }

// Subtract is for package lasso, which would otherwise copy the matrix.
func (a *wide) Subtract(columns []int, shift []float64) { a.subtract(columns, shift) }

func (a *wide) MulVec(dst, x []float64) {
	checkShape(a, len(dst), len(x))
	if !a.store.multiply(dst, x) {
		a.leader.ask(&request{op: opWideProduct, in: [][]float64{x}, out: [][]float64{dst}})
	}
}

func (b *block) wideProduct(r *request) {
	term := b.output(r, 0, b.Rows)
	b.local.MulVec(term, b.scatter(r, 0))
	b.net.Sum(term)
}

func (a *wide) MulTransVec(dst, v []float64) { a.MulTransVecs([][]float64{dst}, [][]float64{v}) }

func (a *wide) MulTransVecs(dst, v [][]float64) {
	for k := range v {
		checkShape(a, len(v[k]), len(dst[k]))
	}
	a.leader.ask(&request{op: opWideTransposed, args: v, out: dst})
}

// wideTransposed takes the vectors.
func (b *block) wideTransposed(r *request) {
	runs := make([][]float64, len(r.args))
	for k := range runs {
		runs[k] = b.output(r, k, b.size)
	}
	linalg.MulTransVecs(runs, b.local, r.args)
	for k := range runs {
		b.gather(r, k)
	}
}

// Moments implements linalg.Summarizer.
func (a *wide) Moments(sum, squares, weights []float64) {
	a.leader.ask(&request{op: opWideMoments, args: [][]float64{weights}, out: [][]float64{sum, squares}})
}

// wideMoments takes the weights.
func (b *block) wideMoments(r *request) {
	sum, squares := linalg.WeightedMoments(b.local, r.args[0])
	for k, run := range [][]float64{sum, squares} {
		copy(b.output(r, k, b.size), run)
		b.gather(r, k)
	}
}
