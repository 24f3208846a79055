package main

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
)

// matrix is stored by columns, and may have none. Its products go to package linalg, which is
// many times faster than gonum.
type matrix struct {
	rows, cols int
	entries    []float64
}

func newMatrix(rows, cols int) matrix { return matrix{rows, cols, zeros(rows * cols)} }

// shaped returns x as a matrix with the given rows.
func shaped(rows int, x []float64) matrix { return matrix{rows, len(x) / rows, x} }

func (a matrix) column(j int) []float64 { return a.entries[j*a.rows:][:a.rows] }

func (a matrix) columns() [][]float64 {
	columns := make([][]float64, a.cols)
	for j := range columns {
		columns[j] = a.column(j)
	}
	return columns
}

// leading returns the first columns of a, without copying them.
func (a matrix) leading(cols int) matrix { return matrix{a.rows, cols, a.entries[:a.rows*cols]} }

// trimmed returns a without the zero columns at its end.
func (a matrix) trimmed() matrix {
	for a.cols > 0 && linalg.MaxNorm(a.column(a.cols-1)) == 0 {
		a = a.leading(a.cols - 1)
	}
	return a
}

// scaled returns a with each column multiplied by its factor.
func (a matrix) scaled(factors []float64) matrix {
	b := newMatrix(a.rows, a.cols)
	for j, factor := range factors {
		linalg.Axpy(b.column(j), factor, a.column(j))
	}
	return b
}

func (a matrix) dense() *linalg.Dense {
	return linalg.NewDense(a.rows, a.cols, a.entries, linalg.ColMajor)
}

// transposeView returns a' for gonum, which stores by rows. Nothing is copied.
func (a matrix) transposeView() *mat.Dense { return mat.NewDense(a.cols, a.rows, a.entries) }

// fromGonum copies a.
func fromGonum(a mat.Matrix) matrix {
	b := newMatrix(a.Dims())
	b.transposeView().Copy(a.T())
	return b
}

// transposed returns a copy of a'.
func (a matrix) transposed() matrix {
	const band = 32 // columns of the copy that are filled together, while they are in the cache
	t := newMatrix(a.cols, a.rows)
	linalg.Parallel((a.rows+band-1)/band, linalg.JobFunc(func(b int) {
		for j := range a.cols {
			for i := b * band; i < min((b+1)*band, a.rows); i++ {
				t.entries[i*t.rows+j] = a.entries[j*a.rows+i]
			}
		}
	}))
	return t
}

// times returns a b.
func (a matrix) times(b matrix) matrix {
	product := newMatrix(a.rows, b.cols)
	if a.cols > 0 && b.cols > 0 {
		transpose := linalg.NewDense(a.cols, a.rows, a.entries, linalg.RowMajor)
		linalg.MulTransVecs(product.columns(), transpose, b.columns())
	}
	return product
}

// transposeTimes returns a' b.
func (a matrix) transposeTimes(b matrix) matrix {
	product := newMatrix(a.cols, b.cols)
	if a.cols > 0 && b.cols > 0 {
		linalg.MulTransVecs(product.columns(), a.dense(), b.columns())
	}
	return product
}

// gram returns a' a.
func (a matrix) gram() matrix {
	product := newMatrix(a.cols, a.cols)
	linalg.Gram(product.columns(), a.dense(), 0)
	return product
}

// factored is the matrix left right', which is never stored whole.
type factored struct{ left, right matrix }

// times returns the product with b.
func (a factored) times(b matrix) matrix { return a.left.times(a.right.transposeTimes(b)) }

// sweep forms a in pieces, on all cores, and returns the sum of what visit makes of them. A piece
// is a stretch of one column, and at is the place of its first entry in the whole matrix. visit may
// overwrite it.
func (a factored) sweep(visit func(at int, piece []float64) float64) float64 {
	const (
		// Long stretches are read fastest, but their rows of left must stay in the cache.
		longest, shortest = 4096, 512
		cached            = 100_000 // entries
		group             = 16      // columns in one job
	)
	rows, cols := a.left.rows, a.right.rows
	band := min(max(cached/max(1, a.left.cols), shortest), longest)
	groups := (cols + group - 1) / group
	weights := a.right.transposed()
	return sumOver((rows+band-1)/band*groups, func(job int) (sum float64) {
		top, first := job/groups*band, job%groups*group
		piece := make([]float64, min(band, rows-top))
		left := a.left.band(top, top+len(piece))
		for j := first; j < min(first+group, cols); j++ {
			left(piece, weights.column(j))
			sum += visit(j*rows+top, piece)
		}
		return sum
	})
}

// band returns the product of some rows of a with a vector.
func (a matrix) band(top, bottom int) func(dst, v []float64) {
	if a.cols == 0 {
		return func(dst, _ []float64) { clear(dst) }
	}
	return linalg.Slice(a.dense(), top, bottom, 0, a.cols).MulVec
}

// store sets dst to the entries of a.
func (a factored) store(dst []float64) {
	a.sweep(func(at int, piece []float64) float64 {
		copy(dst[at:], piece)
		return 0
	})
}

// sumOver runs some jobs on all cores, and adds up their results in an order that is fixed.
func sumOver(jobs int, run func(job int) float64) float64 {
	results := make([]float64, jobs)
	linalg.Parallel(jobs, linalg.JobFunc(func(job int) { results[job] = run(job) }))
	return floats.SumCompensated(results)
}

// gaussian returns a random matrix, which is the same for the same seed.
func gaussian(rows, cols int, seed uint64) matrix {
	random := rand.New(rand.NewPCG(seed, 0))
	a := newMatrix(rows, cols)
	for i := range a.entries {
		a.entries[i] = random.NormFloat64()
	}
	return a
}
