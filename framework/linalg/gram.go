package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Gram sets dst[j][k] to the inner product of columns j and k of a, for every
// pair with j >= from or k >= from. The leading block is left alone, so a Gram
// matrix can grow. Products of 8-bit columns are summed exactly.
func Gram(dst [][]float64, a Matrix, from int) {
	if _, n := a.Dims(); len(dst) != n {
		panic(mat.ErrShape)
	}
	lowerGram(dst, a, from)
	const band = 32
	for top := from; top < len(dst); top += band {
		bottom := min(top+band, len(dst))
		for k := range bottom {
			for j := max(top, k+1); j < bottom; j++ {
				dst[k][j] = dst[j][k]
			}
		}
	}
}

// lowerGram fills dst[j][k] for j >= from and k <= j.
func lowerGram(dst [][]float64, a Matrix, from int) {
	switch a := a.(type) {
	case stored[float64]:
		denseGram(dst, a.storage(), from, 512)
	case stored[uint8]:
		denseGram(dst, a.storage(), from, 4096)
	case *Sparse:
		sparseGram(dst, a, from)
	case *centered:
		centeredGram(dst, a, from)
	}
}

// denseGram gives each thread a square of dst, which it sums over chunks of
// rows: three chunks of columns stay in the first-level cache while the rest
// of the square's stream from the second. Nothing needs packing.
func denseGram[T kernel.Element](dst [][]float64, a *dense[T], from, chunk int) {
	if a.order == RowMajor {
		a = a.SelectColumns(Sequence(a.cols)).(*dense[T])
	}
	side := 12 * min(max(a.cols/96, 1), 8)
	if (a.cols-from)*a.cols*a.rows < 16*grain {
		side = 12 * (a.cols/12 + 1)
	}
	tall, wide := (a.cols-from+side-1)/side, (a.cols+side-1)/side
	Parallel(tall*wide, JobFunc(func(b int) {
		top, left := from+b/wide*side, b%wide*side
		bottom := min(top+side, a.cols)
		for j := top; j < bottom && left < bottom; j++ {
			clear(dst[j][left:max(left, min(left+side, j+1))])
		}
		for i := 0; i < a.rows; i += chunk {
			for j := top; j < bottom; j += 3 {
				a.addTiles(dst, j, left, min(left+side, j+3, a.cols), i, min(i+chunk, a.rows))
			}
		}
		for j := top; j < bottom && a.scale != nil; j++ {
			for k := left; k < min(left+side, j+1); k++ {
				dst[j][k] *= a.scale[j] * a.scale[k]
			}
		}
	}))
}

// addTiles adds to rows j to j+2 of dst, in columns [left, right) and on or
// below the diagonal, the products over the rows [from, to) of a.
func (a *dense[T]) addTiles(dst [][]float64, j, left, right, from, to int) {
	rows := quad(a.lines, j)
	var sum [3][4]float64
	for k := left; k < right; k += 4 {
		if k+4 <= j && j+3 <= a.cols {
			kernel.Tile(&sum, (*[3][]T)(rows[:]), (*[4][]T)(a.lines[k:]), from, to)
			for r := range sum {
				d, s := (*[4]float64)(dst[j+r][k:]), &sum[r]
				d[0], d[1], d[2], d[3] = d[0]+s[0], d[1]+s[1], d[2]+s[2], d[3]+s[3]
			}
			continue
		}
		columns := quad(a.lines, k)
		kernel.Tile(&sum, (*[3][]T)(rows[:]), &columns, from, to)
		for r := range min(3, a.cols-j) {
			for c := range min(4, j+r+1-k) {
				dst[j+r][k+c] += sum[r][c]
			}
		}
	}
}

func sparseGram(dst [][]float64, a *Sparse, from int) {
	rows := a.Transpose()
	blocks, size := split(a.Cols-from, 16*a.Entries(), 1, 64)
	Parallel(blocks, JobFunc(func(b int) {
		for j := from + b*size; j < min(from+(b+1)*size, a.Cols); j++ {
			clear(dst[j][:a.Cols])
			index, values := a.Column(j)
			for k, i := range index {
				rows.addColumn(dst[j], values[k], int(i))
			}
		}
	}))
}
