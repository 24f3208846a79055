package linalg

import (
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// MulTransVecs sets each dst[k] to A' v[k]. A dense matrix is read once for all of them.
func MulTransVecs(dst [][]float64, a Matrix, v [][]float64) {
	l := peel(a)
	var several func(dst, v [][]float64)
	switch raw := l.raw.(type) {
	case interface{ mulTransVecs(dst, v [][]float64) }:
		several = raw.mulTransVecs
	case interface{ MulTransVecs(dst, v [][]float64) }:
		several = raw.MulTransVecs
	}
	if several == nil || l.index != nil || len(v) < 2 {
		for k := range v {
			a.MulTransVec(dst[k], v[k])
		}
		return
	}
	for k := range v {
		checkShape(a, len(v[k]), len(dst[k]))
		clear(dst[k])
	}
	several(dst, v)
	if l.shift == nil {
		return
	}
	for k := range v {
		Axpy(dst[k], -floats.Sum(v[k]), l.shift)
		floats.Mul(dst[k], l.scale)
	}
}

// mulTransVecs takes a dst of zeros. Each thread has some columns.
func (a *dense[T]) mulTransVecs(dst, v [][]float64) {
	const unit = 4 * lineFloats
	blocks, size := split(a.cols, a.Entries()*len(v), unit, manyBlocks)
	Parallel(blocks, JobFunc(func(b int) {
		left, right := span(b, size, a.cols)
		whole, isFloat := any(a).(*dense[float64])
		switch {
		case a.order == RowMajor:
			a.addRows(dst, v, left, right)
		case isFloat:
			addTiles(dst, whole.lines, v, left, right)
		default:
			a.dotColumns(dst, v, left, right)
		}
	}))
	for _, product := range dst {
		a.rescale(product)
	}
}

// addRows uses four rows for every vector while they are in the cache.
func (a *dense[T]) addRows(dst, v [][]float64, left, right int) {
	const width = 256 // columns whose sums stay in the cache too
	for from := left; from < right; from += width {
		for i := 0; i < a.rows; i += 4 {
			rows := quad(a.lines, i)
			for k := range v {
				var weight [4]float64
				copy(weight[:], v[k][i:])
				kernel.Axpy4(dst[k], &weight, &rows, from, min(from+width, right))
			}
		}
	}
}

// dotColumns does likewise with four columns.
func (a *dense[T]) dotColumns(dst, v [][]float64, left, right int) {
	for j := left; j < right; j += 4 {
		columns := quad(a.lines, j)
		for k := range v {
			sum := kernel.Dot4(&columns, v[k])
			copy(dst[k][j:right], sum[:])
		}
	}
}

// addTiles takes four columns against three vectors at a time, over chunks of rows.
func addTiles(dst, lines, v [][]float64, left, right int) {
	var sum [3][4]float64
	for j := left; j < right; j += 4 {
		columns := quad(lines, j)
		rows := len(columns[0])
		for from := 0; from < rows; from += chunkFloats {
			for k := 0; k < len(v); k += 3 {
				vectors := quad(v, k)
				kernel.Tile(&sum, (*[3][]float64)(vectors[:]), &columns, from, min(from+chunkFloats, rows))
				for r := range min(3, len(v)-k) {
					out := dst[k+r][j:min(j+4, right)]
					for c := range out {
						out[c] += sum[r][c]
					}
				}
			}
		}
	}
}
