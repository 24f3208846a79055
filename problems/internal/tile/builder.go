package tile

import (
	"errors"
	"slices"
	"sort"

	"github.com/magma-opt/magma/framework/linalg"
)

// Builder fills a matrix that is stored by column, from tiles in any order. It
// holds nothing but that matrix.
type Builder struct {
	// Top and Left are the place of the matrix among the tiles. Both start as 0.
	Top, Left int

	a    linalg.Matrix
	next []int // the place of the next entry of each sparse column
}

// ErrMisfit says that the tiles are not those that the matrix was made for.
var ErrMisfit = errors.New("the data changed while they were read")

// NewDense fills a, which is a *linalg.Dense or a *linalg.Bytes that is stored by column.
// The scales of tiles of bytes are left out.
func NewDense(a linalg.Matrix) *Builder { return &Builder{a: a} }

// NewSparse fills a new matrix with the given number of entries in each column.
func NewSparse(rows int, counts []int) *Builder {
	s := &linalg.Sparse{Rows: rows, Cols: len(counts), Ptr: make([]int, len(counts)+1)}
	for j, count := range counts {
		s.Ptr[j+1] = s.Ptr[j] + count
	}
	s.Index, s.Value = make([]int32, s.Ptr[s.Cols]), make([]float64, s.Ptr[s.Cols])
	return &Builder{a: s, next: slices.Clone(s.Ptr[:s.Cols])}
}

// Put copies a tile to its place. A matrix of floats also takes a tile of bytes.
func (b *Builder) Put(t Tile) error {
	top, left := t.Top-b.Top, t.Left-b.Left
	if t.Dense == nil {
		return b.putEntries(t.Entries, top, left)
	}
	rows, cols := b.a.Dims()
	height, width := t.Dense.Dims()
	if b.next != nil || top < 0 || left < 0 || top+height > rows || left+width > cols {
		return ErrMisfit
	}
	corner := left*rows + top
	switch a := b.a.(type) {
	case *linalg.Dense:
		data, _ := a.Raw()
		putDense(data[corner:], rows, t.Dense)
	case *linalg.Bytes:
		data, _, _ := a.Raw()
		putDense(data[corner:], rows, t.Dense)
	}
	return nil
}

func putDense[T byte | float64](dst []T, stride int, src linalg.Matrix) {
	_, cols := src.Dims()
	switch src := src.(type) {
	case *linalg.Dense:
		data, order := src.Raw()
		copyColumns(dst, stride, arrayOf(src, data, order), linalg.Sequence(cols))
	case *linalg.Bytes:
		data, order, _ := src.Raw()
		copyColumns(dst, stride, arrayOf(src, data, order), linalg.Sequence(cols))
	}
}

func (b *Builder) putEntries(entries []Entry, top, left int) error {
	s, isSparse := b.a.(*linalg.Sparse)
	for _, e := range entries {
		i, j := top+int(e.Row), left+int(e.Column)
		if !isSparse || i < 0 || i >= s.Rows || j < 0 || j >= s.Cols || b.next[j] == s.Ptr[j+1] {
			return ErrMisfit
		}
		s.Index[b.next[j]], s.Value[b.next[j]] = int32(i), e.Value
		b.next[j]++
	}
	return nil
}

// Matrix returns the matrix, once all its tiles have been put.
func (b *Builder) Matrix() (linalg.Matrix, error) {
	s, isSparse := b.a.(*linalg.Sparse)
	if !isSparse {
		return b.a, nil
	}
	if !slices.Equal(b.next, s.Ptr[1:]) {
		return nil, ErrMisfit
	}
	for j := range s.Cols {
		if rows, values := s.Column(j); !slices.IsSorted(rows) {
			sort.Sort(byRow{rows, values})
		}
	}
	return s, nil
}

// byRow sorts a sparse column.
type byRow struct {
	rows   []int32
	values []float64
}

func (c byRow) Len() int           { return len(c.rows) }
func (c byRow) Less(k, l int) bool { return c.rows[k] < c.rows[l] }

func (c byRow) Swap(k, l int) {
	c.rows[k], c.rows[l] = c.rows[l], c.rows[k]
	c.values[k], c.values[l] = c.values[l], c.values[k]
}
