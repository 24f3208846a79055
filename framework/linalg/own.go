package linalg

import "gonum.org/v1/gonum/mat"

// Products is the least that a matrix of one's own must offer.
type Products interface {
	Dims() (rows, cols int)
	View
}

// FromProducts returns p as a Matrix. It is safe for concurrent use if p is.
//
// Where p also has the method Entries, At, SelectColumns or SelectRows of Matrix,
// or is a Summarizer, that is used. Otherwise a column costs a product, of which
// KeepColumns saves the repeats.
func FromProducts(p Products) Matrix {
	if whole, ok := p.(Matrix); ok {
		return whole
	}
	return &implicit{Products: p}
}

// Summarizer is a matrix of one's own that can sum its columns without forming each.
type Summarizer interface {
	// Moments sets, for each column, the weighted sums of its entries and of their
	// squares. Nil weights are ones.
	Moments(sum, squares, weights []float64)
}

// implicit is a matrix that is known by its products.
type implicit struct {
	Products
	kept *columnStore[float64] // nil unless KeepColumns made this view
}

func (a *implicit) T() mat.Matrix { return mat.Transpose{Matrix: a} }

func (a *implicit) Entries() int {
	if own, ok := a.Products.(interface{ Entries() int }); ok {
		return own.Entries()
	}
	rows, cols := a.Dims()
	return rows * cols
}

func (a *implicit) At(i, j int) float64 {
	if own, ok := a.Products.(interface{ At(i, j int) float64 }); ok {
		return own.At(i, j)
	}
	return columnsOf(a, []int{j})[0][i]
}

func (a *implicit) SelectColumns(index []int) Matrix {
	if own, ok := a.Products.(interface{ SelectColumns(index []int) Matrix }); ok {
		return own.SelectColumns(index)
	}
	if a.kept != nil {
		return a.kept.selectColumns(index, func(missing []int) [][]float64 { return columnsOf(a, missing) })
	}
	return formed(a, index)
}

func (a *implicit) SelectRows(index []int) Matrix {
	if own, ok := a.Products.(interface{ SelectRows(index []int) Matrix }); ok {
		return own.SelectRows(index)
	}
	rows, cols := a.Dims()
	return FromProducts(part{whole: a, rows: index, height: rows, width: cols})
}

// columnsOf forms columns of a, each by a product.
func columnsOf(a Products, index []int) [][]float64 {
	rows, cols := a.Dims()
	columns := make([][]float64, len(index))
	unit := make([]float64, cols)
	for k, j := range index {
		columns[k] = make([]float64, rows)
		unit[j] = 1
		a.MulVec(columns[k], unit)
		unit[j] = 0
	}
	return columns
}

// formed returns those columns as a matrix.
func formed(a Products, index []int) *dense[float64] {
	rows, _ := a.Dims()
	return &dense[float64]{rows: rows, cols: len(index), lines: columnsOf(a, index)}
}

// part is some rows or columns of a matrix, reached through the products of the whole.
type part struct {
	whole         View
	rows, cols    []int // nil for all
	height, width int   // of the whole
}

func (p part) Dims() (rows, cols int) {
	rows, cols = p.height, p.width
	if p.rows != nil {
		rows = len(p.rows)
	}
	if p.cols != nil {
		cols = len(p.cols)
	}
	return rows, cols
}

func (p part) MulVec(dst, x []float64) {
	through(p.whole.MulVec, dst, p.rows, p.height, x, p.cols, p.width)
}

func (p part) MulTransVec(dst, v []float64) {
	through(p.whole.MulTransVec, dst, p.cols, p.width, v, p.rows, p.height)
}

// through applies a map of whole vectors, of the given lengths, to the entries of
// src at from, and sets dst to those of the result at to. Nil stands for all.
func through(apply func(dst, src []float64), dst []float64, to []int, dstLength int, src []float64, from []int, srcLength int) {
	if from != nil {
		spread := borrow(srcLength)
		defer spread.release()
		clear(spread.v)
		for k, i := range from {
			spread.v[i] += src[k]
		}
		src = spread.v
	}
	if to == nil {
		apply(dst, src)
		return
	}
	result := borrow(dstLength)
	defer result.release()
	apply(result.v, src)
	for k, i := range to {
		dst[k] = result.v[i]
	}
}
