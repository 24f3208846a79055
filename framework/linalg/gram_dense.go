package linalg

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// gram is lowerGram for a matrix stored by columns, and adds to dst if asked to.
//
// It gives each thread a square of dst, which it sums over chunks of rows: three
// chunks of columns stay in the first-level cache while the rest of the square's
// stream from the second. Nothing needs packing.
func (a *dense[T]) gram(dst [][]float64, from int, add bool) {
	chunk := chunkBytes / kernel.SizeOf[T]()
	side := 12 * min(max(a.cols/96, 1), 8)
	if (a.cols-from)*a.cols*a.rows < 16*grain {
		side = 12 * (a.cols/12 + 1)
	}
	tall, wide := (a.cols-from+side-1)/side, (a.cols+side-1)/side
	Parallel(tall*wide, JobFunc(func(b int) {
		top, left := from+b/wide*side, b%wide*side
		bottom := min(top+side, a.cols)
		for j := top; j < bottom && left < bottom && !add; j++ {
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

const chunkBytes = 4096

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

// streamedGram sums the Gram matrices of bands of rows, each copied with its
// centring and the roots of its weights. It serves any order, and any shift.
func streamedGram[T kernel.Element](dst [][]float64, raw *dense[T], l layers, weights []float64, from int) {
	// A narrow band is too little work to share, so each thread then takes rows of its own.
	const narrow, mostBlocks = 256, 8
	blocks, size := split(l.rows, l.rows*l.cols/16, chunkBytes/8, mostBlocks)
	if l.cols > narrow || blocks == 1 {
		streamRows(dst, raw, l, weights, from, 0, l.rows)
		return
	}
	partial := make([][][]float64, blocks)
	Parallel(blocks, JobFunc(func(b int) {
		partial[b] = slices.Collect(slices.Chunk(make([]float64, l.cols*l.cols), l.cols))
		streamRows(partial[b], raw, l, weights, from, b*size, min((b+1)*size, l.rows))
	}))
	for j := from; j < l.cols; j++ {
		clear(dst[j][:j+1])
		for _, gram := range partial {
			Axpy(dst[j][:j+1], 1, gram[j])
		}
	}
}

// streamRows is streamedGram for the rows from top to bottom.
func streamRows[T kernel.Element](dst [][]float64, raw *dense[T], l layers, weights []float64, from, top, bottom int) {
	const (
		unit    = chunkBytes / 8
		entries = 1 << 15 // of a band that stays in the second-level cache with its source
		stagger = 8       // keeps the starts of the columns off each other's cache sets
	)
	height := min(bottom-top, unit*max(1, entries/(unit*l.cols)))
	stride := height&^(stagger-1) + stagger
	space := borrow(stride * l.cols)
	defer space.release()
	band := &dense[float64]{cols: l.cols, lines: make([][]float64, l.cols)}
	rows, roots := make([]int, 0, height), make([]float64, 0, height)
	for next, first := top, true; next < bottom || first; first = false {
		rows, roots = rows[:0], roots[:0]
		for ; next < bottom && len(rows) < height; next++ {
			switch {
			case weights == nil:
				rows, roots = append(rows, next), append(roots, 1)
			case weights[next] != 0:
				rows, roots = append(rows, next), append(roots, math.Sqrt(weights[next]))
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
	const group = 8 // columns that share a cache line of a row
	blocks, size := split(l.cols, 4*l.cols*len(rows), group, 16)
	factor = factor[:len(rows)]
	Parallel(blocks, JobFunc(func(b int) {
		// Rows are read a few at a time, so that the processor sees them as streams.
		stretch := len(rows)
		if a.order == RowMajor {
			stretch = 16
		}
		for top := 0; top < len(rows); top += stretch {
			bottom := min(top+stretch, len(rows))
			for j := b * size; j < min((b+1)*size, l.cols); j++ {
				a.copyColumn(dst[j][top:bottom], &l, j, rows[top:bottom], factor[top:bottom])
			}
		}
	}))
}

func (a *dense[T]) copyColumn(dst []float64, l *layers, j int, rows []int, factor []float64) {
	at := l.place(j)
	own, shift, scale := a.scaleOf(at), 0.0, 1.0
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
