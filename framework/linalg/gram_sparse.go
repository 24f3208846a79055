package linalg

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sparseGram is lowerGram for sparse columns, without their centring. Row j of dst
// is the sum of the rows in which column j has an entry, so it needs the matrix by
// rows too, and makes that for one band of them at a time.
func (l layers) sparseGram(dst [][]float64, weights []float64, from int) {
	const (
		bandEntries = 1 << 19 // limits the copy to 8 MB
		cost        = 16      // of an entry, which meets all before it in its row
	)
	a := l.raw.(*Sparse)
	entries := 0
	for j := range l.cols {
		entries += a.columnLength(l.place(j))
	}
	for j := from; j < l.cols; j++ {
		clear(dst[j][:j+1])
	}
	bands := entries/bandEntries + 1
	height := ceilDiv(l.rows, bands)
	var b sparseBand
	for top := 0; top < l.rows; top += height {
		b.fill(l, top, min(top+height, l.rows))
		blocks, size := split(l.cols-from, cost*len(b.value), 1, manyBlocks)
		Parallel(blocks, JobFunc(func(block int) {
			first, last := span(block, size, l.cols-from)
			for j := from + first; j < from+last; j++ {
				b.addRows(dst[j], j, weights)
			}
		}))
	}
}

// sparseBand is some rows of a sparse matrix, both by column and by row.
type sparseBand struct {
	band
	start []int // of each row, in column and value
	// end has, for each entry of each column, the place after it in its row.
	end    [][]int32
	ends   []int32
	column []int32
	value  []float64
}

// fill makes b the rows of l from top to bottom-1.
func (b *sparseBand) fill(l layers, top, bottom int) {
	b.first = int32(top)
	b.rows = Resize(b.rows, l.cols)
	b.values = Resize(b.values, l.cols)
	b.start = Resize(b.start, bottom-top+1)
	clear(b.start)
	for j := range l.cols {
		b.rows[j], b.values[j] = l.raw.(*Sparse).columnWithin(l.place(j), top, bottom)
		for _, i := range b.rows[j] {
			b.start[i-b.first+1]++
		}
	}
	for i := range bottom - top {
		b.start[i+1] += b.start[i]
	}
	entries := b.start[bottom-top]
	b.column = Resize(b.column, entries)
	b.value = Resize(b.value, entries)
	b.ends = Resize(b.ends, entries)
	b.end = Resize(b.end, l.cols)
	next := slices.Clone(b.start)
	ends := b.ends
	for j, rows := range b.rows {
		b.end[j] = ends[:len(rows)]
		ends = ends[len(rows):]
		for k, i := range rows {
			at := next[i-b.first]
			b.column[at] = int32(j)
			b.value[at] = b.values[j][k]
			next[i-b.first] = at + 1
			b.end[j][k] = int32(at + 1)
		}
	}
}

// addRows adds to dst the products of column j with itself and those before it.
func (b *sparseBand) addRows(dst []float64, j int, weights []float64) {
	for k, i := range b.rows[j] {
		factor := b.values[j][k]
		if weights != nil {
			factor *= weights[i]
		}
		if factor == 0 {
			continue
		}
		from, to := b.start[i-b.first], b.end[j][k]
		values := b.value[from:to]
		for e, column := range b.column[from:to] {
			dst[column] += factor * values[e]
		}
	}
}

// farSparseGram centres one factor before it multiplies. The other, a, stays sparse.
func (l layers) farSparseGram(dst [][]float64, a Matrix, weights []float64, from int) {
	column := make([]float64, l.rows)
	for j := from; j < l.cols; j++ {
		l.sparseColumn(column, j)
		if weights != nil {
			floats.Mul(column, weights)
		}
		a.MulTransVec(dst[j][:l.cols], column)
	}
}
