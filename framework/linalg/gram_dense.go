package linalg

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// gram is lowerGram for a matrix stored by columns, and adds to dst if asked to.
//
// It gives each thread a square of dst, which it sums over chunks of rows: three
// chunks of columns stay in the first-level cache while the rest of the square's
// stream from the second. Nothing needs packing.
func (a *dense[T]) gram(dst [][]float64, from int, add bool) {
	side := a.squareSide(from)
	tall, wide := ceilDiv(a.cols-from, side), ceilDiv(a.cols, side)
	Parallel(tall*wide, JobFunc(func(b int) {
		top := from + b/wide*side
		left := b % wide * side
		a.gramSquare(dst, top, left, side, add)
	}))
}

const (
	// chunkBytes is the size of a chunk of one column.
	chunkBytes  = 4096
	chunkFloats = chunkBytes / 8
	// wholeTiles is the side of the least square that the 3 x 4 tiles of kernel.Tile fill.
	wholeTiles = 12
)

// squareSide returns the side of a thread's square. A small job is one square.
func (a *dense[T]) squareSide(from int) int {
	const (
		across  = 8 // squares to a row of dst, so that the threads' loads even out
		largest = 8 // times wholeTiles: the chunks of a square fit the second-level cache
	)
	if (a.cols-from)*a.cols*a.rows < tileGrain {
		return wholeTiles * (a.cols/wholeTiles + 1)
	}
	return wholeTiles * min(max(a.cols/(across*wholeTiles), 1), largest)
}

// gramSquare is gram for the part of one square that is on or below the diagonal.
func (a *dense[T]) gramSquare(dst [][]float64, top, left, side int, add bool) {
	bottom, right := min(top+side, a.cols), min(left+side, a.cols)
	if !add {
		for j := max(top, left); j < bottom; j++ {
			clear(dst[j][left:min(right, j+1)])
		}
	}
	chunk := chunkBytes / kernel.SizeOf[T]()
	for i := 0; i < a.rows; i += chunk {
		for j := top; j < bottom; j += 3 {
			a.addTiles(dst, j, left, min(right, j+3), i, min(i+chunk, a.rows))
		}
	}
	if a.scale == nil {
		return
	}
	for j := top; j < bottom; j++ {
		for k := left; k < min(right, j+1); k++ {
			dst[j][k] *= a.scale[j] * a.scale[k]
		}
	}
}

// addTiles adds to rows j to j+2 of dst, in columns [left, right) and on or
// below the diagonal, the products over the rows [from, to) of a.
func (a *dense[T]) addTiles(dst [][]float64, j, left, right, from, to int) {
	rows := quad(a.lines, j)
	var sum [3][4]float64
	for k := left; k < right; k += 4 {
		isWhole := k+4 <= j && j+3 <= a.cols
		if isWhole {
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

// streamedGram sums the Gram matrices of bands of rows, each copied with its
// centring and the roots of its weights. It serves any order, and any shift.
func streamedGram[T kernel.Element](dst [][]float64, raw *dense[T], l layers, weights []float64, from int) {
	// A narrow band is too little work to share, so each thread then takes rows of its own.
	const narrow = 256
	const grainsEach = 16 // A block has a Gram matrix of its own to fill and to add.
	blocks, size := split(l.rows, l.rows*l.cols/grainsEach, chunkFloats, fewBlocks)
	if l.cols > narrow || blocks == 1 {
		streamRows(dst, raw, l, weights, from, 0, l.rows)
		return
	}
	partial := make([][][]float64, blocks)
	Parallel(blocks, JobFunc(func(b int) {
		top, bottom := span(b, size, l.rows)
		partial[b] = newSquare(l.cols)
		streamRows(partial[b], raw, l, weights, from, top, bottom)
	}))
	for j := from; j < l.cols; j++ {
		clear(dst[j][:j+1])
		for _, gram := range partial {
			Axpy(dst[j][:j+1], 1, gram[j])
		}
	}
}

// newSquare returns the rows of an n x n matrix of zeros.
func newSquare(n int) [][]float64 { return newDense[float64](n, n, nil, RowMajor, nil).lines }

// streamRows is streamedGram for the rows from top to bottom.
func streamRows[T kernel.Element](dst [][]float64, raw *dense[T], l layers, weights []float64, from, top, bottom int) {
	const (
		entries = 1 << 15 // of a band that stays in the second-level cache with its source
		stagger = 8       // keeps the starts of the columns off each other's cache sets
	)
	height := min(bottom-top, chunkFloats*max(1, entries/(chunkFloats*l.cols)))
	stride := height&^(stagger-1) + stagger
	space := borrow(stride * l.cols)
	defer space.release()
	band := &dense[float64]{cols: l.cols, lines: make([][]float64, l.cols)}
	rows, roots := make([]int, 0, height), make([]float64, 0, height)
	next := top
	for first := true; first || next < bottom; first = false { // Even an empty first band clears dst.
		rows, roots = rows[:0], roots[:0]
		for ; next < bottom && len(rows) < height; next++ {
			switch {
			case weights == nil:
				rows = append(rows, next)
				roots = append(roots, 1)
			case weights[next] != 0:
				rows = append(rows, next)
				roots = append(roots, math.Sqrt(weights[next]))
			}
		}
		band.rows = len(rows)
		for j := range band.lines {
			band.lines[j] = space.v[j*stride:][:len(rows)]
		}
		raw.copyBand(band.lines, l, rows, roots)
		band.gram(dst, from, !first)
	}
}

// copyBand sets dst[j][k] to entry (rows[k], j) of l, which is over a, times factor[k].
func (a *dense[T]) copyBand(dst [][]float64, l layers, rows []int, factor []float64) {
	const streams = 16 // Rows are read this many at a time, so that the processor can fetch ahead.
	blocks, size := split(l.cols, gatherCost*l.cols*len(rows), lineFloats, someBlocks)
	factor = factor[:len(rows)]
	Parallel(blocks, JobFunc(func(b int) {
		left, right := span(b, size, l.cols)
		stretch := len(rows)
		if a.order == RowMajor {
			stretch = streams
		}
		for top := 0; top < len(rows); top += stretch {
			bottom := min(top+stretch, len(rows))
			for j := left; j < right; j++ {
				a.copyColumn(dst[j][top:bottom], &l, j, rows[top:bottom], factor[top:bottom])
			}
		}
	}))
}

func (a *dense[T]) copyColumn(dst []float64, l *layers, j int, rows []int, factor []float64) {
	at := l.place(j)
	own := a.scaleOf(at)
	shift, scale := 0.0, 1.0
	if l.shift != nil {
		shift, scale = l.shift[j], l.scale[j]
	}
	dst, factor = dst[:len(rows)], factor[:len(rows)]
	if a.order == ColMajor {
		source := a.lines[at]
		for k, i := range rows {
			dst[k] = (float64(source[i])*own - shift) * (scale * factor[k])
		}
		return
	}
	for k, i := range rows {
		dst[k] = (float64(a.lines[i][at])*own - shift) * (scale * factor[k])
	}
}
