package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Dense is a matrix of float64.
type Dense struct{ dense[float64] }

// NewDense returns the matrix held in data, which it does not copy. Nil data
// gives zeros.
func NewDense(rows, cols int, data []float64, order Order) *Dense {
	return &Dense{newDense(rows, cols, data, order, nil)}
}

// Raw returns what NewDense was given.
func (a *Dense) Raw() ([]float64, Order) { return a.data, a.order }

// Bytes is a matrix of 8-bit integers with one scale a column. It holds
// images exactly, in an eighth of the memory.
type Bytes struct{ dense[uint8] }

// NewBytes returns the matrix held in data, which it does not copy, with
// column j multiplied by scale[j]. A nil scale means ones.
func NewBytes(rows, cols int, data []uint8, order Order, scale []float64) *Bytes {
	return &Bytes{newDense(rows, cols, data, order, scale)}
}

// Raw returns what NewBytes was given.
func (a *Bytes) Raw() ([]uint8, Order, []float64) { return a.data, a.order, a.scale }

// dense is a list of lines: its columns or its rows, by order. A selection of
// lines is another such list, over the same memory.
type dense[T kernel.Element] struct {
	rows, cols int
	order      Order
	lines      [][]T
	scale      []float64 // of each column; nil for ones
	data       []T       // the lines end to end; nil in a selection
}

func newDense[T kernel.Element](rows, cols int, data []T, order Order, scale []float64) dense[T] {
	if data == nil {
		data = make([]T, rows*cols)
	}
	if len(data) != rows*cols || scale != nil && len(scale) != cols {
		panic(mat.ErrShape)
	}
	count, length := cols, rows
	if order == RowMajor {
		count, length = rows, cols
	}
	lines := make([][]T, count)
	for i := range lines {
		lines[i] = data[i*length : (i+1)*length : (i+1)*length]
	}
	return dense[T]{rows: rows, cols: cols, order: order, lines: lines, scale: scale, data: data}
}

// storage lets a type switch see through Dense and Bytes.
func (a *dense[T]) storage() *dense[T] { return a }

type stored[T kernel.Element] interface{ storage() *dense[T] }

// Dims returns the numbers of rows and columns.
func (a *dense[T]) Dims() (rows, cols int) { return a.rows, a.cols }

// Entries returns rows times columns.
func (a *dense[T]) Entries() int { return a.rows * a.cols }

// T returns the transpose, as a view.
func (a *dense[T]) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// At returns one entry.
func (a *dense[T]) At(i, j int) float64 {
	if a.order == RowMajor {
		return float64(a.lines[i][j]) * a.scaleOf(j)
	}
	return float64(a.lines[j][i]) * a.scaleOf(j)
}

func (a *dense[T]) scaleOf(j int) float64 {
	if a.scale == nil {
		return 1
	}
	return a.scale[j]
}

// SelectColumns implements Matrix.
func (a *dense[T]) SelectColumns(index []int) Matrix {
	s := &dense[T]{rows: a.rows, cols: len(index), scale: choose(a.scale, index)}
	if a.order == ColMajor {
		s.lines = choose(a.lines, index)
	} else {
		s.lines = a.transposed(index)
	}
	return s
}

// transposed copies columns out of rows, a band of rows at a time so that
// each cache line written is filled at once.
func (a *dense[T]) transposed(index []int) [][]T {
	const (
		band = 16
		cost = 16 // of an entry: each is read from a cache line of its own
	)
	columns := newDense[T](a.rows, len(index), nil, ColMajor, nil).lines
	blocks, size := split(a.rows, cost*a.rows*len(index), 4*band, manyBlocks)
	Parallel(blocks, JobFunc(func(b int) {
		start, end := span(b, size, a.rows)
		for from := start; from < end; from += band {
			rows := a.lines[from:min(from+band, end)]
			for k, j := range index {
				column := columns[k][from:][:len(rows)]
				for i, row := range rows {
					column[i] = row[j]
				}
			}
		}
	}))
	return columns
}

// SelectRows implements Matrix.
func (a *dense[T]) SelectRows(index []int) Matrix {
	if a.order == RowMajor {
		return &dense[T]{rows: len(index), cols: a.cols, order: RowMajor, lines: choose(a.lines, index), scale: a.scale}
	}
	s := newDense[T](len(index), a.cols, nil, ColMajor, a.scale)
	blocks, size := split(a.cols, gatherCost*s.Entries(), 4, manyBlocks)
	Parallel(blocks, JobFunc(func(b int) {
		from, to := span(b, size, a.cols)
		for j := from; j < to; j += 4 {
			gatherFour(quad(s.lines, j), quad(a.lines, j), index)
		}
	}))
	return &s
}

// gatherFour shares each index, and its check, among four lines.
func gatherFour[T kernel.Element](dst, src [4][]T, index []int) {
	d0, d1, d2, d3 := dst[0][:len(index)], dst[1][:len(index)], dst[2][:len(index)], dst[3][:len(index)]
	s0 := src[0]
	s1, s2, s3 := src[1][:len(s0)], src[2][:len(s0)], src[3][:len(s0)]
	for k, i := range index {
		d0[k], d1[k], d2[k], d3[k] = s0[i], s1[i], s2[i], s3[i]
	}
}

// choose returns the entries of v at index, and nil for nil.
func choose[T any](v []T, index []int) []T {
	if v == nil {
		return nil
	}
	chosen := make([]T, len(index))
	for k, i := range index {
		chosen[k] = v[i]
	}
	return chosen
}
