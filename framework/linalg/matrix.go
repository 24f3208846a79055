package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Matrix is a *Dense, a *Bytes, a *Sparse, a view of one, or a type of your own,
// which FromProducts can complete. It never changes its entries, and is safe for
// concurrent use.
//
// A type of your own may be a [Summarizer] or a [Sifter]. It may also have any of
// these methods, which the functions of the same names then call:
//
//	Residual(grad, r, x []float64)
//	MulTransVecs(dst, v [][]float64)
//	// It sets dst[j][k] for j >= from and k <= j. The shift and the scale are those of Center, or nil.
//	WeightedGram(dst [][]float64, weights, shift, scale []float64, from int)
type Matrix interface {
	mat.Matrix
	// MulVec sets dst = A x, skipping the zeros of x where the storage allows.
	MulVec(dst, x []float64)
	// MulTransVec sets dst = A' v.
	MulTransVec(dst, v []float64)
	// Entries returns the number of stored entries: the work in one product.
	Entries() int
	// SelectColumns returns the given columns, stored by column. Dense columns
	// that are stored so already are shared, not copied.
	SelectColumns(index []int) Matrix
	// SelectRows returns the given distinct rows.
	SelectRows(index []int) Matrix
}

// Order is the way a dense matrix lies in memory.
type Order int

// The two orders: Fortran's and C's.
const (
	ColMajor Order = iota
	RowMajor
)

// Kernels names the instruction set in use, such as "AVX2", or is "Go".
func Kernels() string { return kernel.Name() }

// Residual adds A x to r and then sets grad = A' r. A matrix stored by rows
// is read once for both.
func Residual(grad, r []float64, a Matrix, x []float64) {
	if own, ok := a.(interface{ Residual(grad, r, x []float64) }); ok {
		own.Residual(grad, r, x)
		return
	}
	if byRows, ok := a.(fuser); ok {
		done := byRows.fuse(grad, r, x)
		if done {
			return
		}
	}
	ax := borrow(len(r))
	a.MulVec(ax.v, x)
	Axpy(r, 1, ax.v)
	ax.release()
	a.MulTransVec(grad, r)
}

// fuser is a matrix that may be able to do Residual in one pass. If not, fuse does
// nothing and returns false.
type fuser interface {
	fuse(grad, r, x []float64) bool
}

// FindNonFinite returns the place of an entry that is NaN or, unless allowInf
// is set, infinite.
func FindNonFinite(a Matrix, allowInf bool) (i, j int, found bool) {
	bad := func(v float64) bool { return math.IsNaN(v) || !allowInf && math.IsInf(v, 0) }
	if s, ok := a.(*Sparse); ok {
		return s.findNonFinite(bad)
	}
	m, n := a.Dims()
	// A column with a finite sum is finite, and the sums cost one fast pass.
	sums := make([]float64, n)
	a.MulTransVec(sums, Filled(m, 1))
	for j, sum := range sums {
		if IsFinite(sum) {
			continue
		}
		column := a.SelectColumns([]int{j})
		for i := range m {
			if bad(column.At(i, 0)) {
				return i, j, true
			}
		}
	}
	return 0, 0, false
}

// findNonFinite returns the place of the first bad entry. No finite one may be bad.
func (a *Sparse) findNonFinite(bad func(v float64) bool) (i, j int, found bool) {
	if IsFinite(Dot(a.Value, a.Value)) {
		return 0, 0, false
	}
	for j := range a.Cols {
		for k := a.Ptr[j]; k < a.Ptr[j+1]; k++ {
			if bad(a.Value[k]) {
				return int(a.Index[k]), j, true
			}
		}
	}
	return 0, 0, false
}

func checkShape(a Matrix, rows, cols int) {
	if m, n := a.Dims(); m != rows || n != cols {
		panic(mat.ErrShape)
	}
}
