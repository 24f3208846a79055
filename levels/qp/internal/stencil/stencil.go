package stencil

import (
	"bytes"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/qp/internal/blocks"
)

// Matrix is a sparse symmetric matrix that is ready for products and sweeps.
type Matrix struct {
	// Q has both its triangles stored.
	Q        *linalg.Sparse
	Diagonal []float64

	repeats []byte // 1 where a row repeats the one before
}

// New examines q, which it does not copy.
func New(q *linalg.Sparse) *Matrix {
	m := &Matrix{Q: q, Diagonal: make([]float64, q.Cols), repeats: make([]byte, q.Cols)}
	blocks.New(q, func(from, to int) (none blocks.Sums) {
		for i := from; i < to; i++ {
			Examine(m, i, i > from)
		}
		return none
	}).Run()
	return m
}

// Examine must be called for a row of m whose values have changed, and then for
// the row after it. It looks at the row before only if that is settled.
func Examine(m *Matrix, i int, settled bool) {
	if settled && Shifted(m.Q, i-1, i) {
		m.repeats[i], m.Diagonal[i] = 1, m.Diagonal[i-1]
	} else {
		m.repeats[i], m.Diagonal[i] = 0, m.Q.At(i, i)
	}
}

// Shifted reports whether column j of a is column i moved down by one place.
func Shifted(a *linalg.Sparse, i, j int) bool {
	from, to, index, values := a.Ptr[j], a.Ptr[j+1], a.Index, a.Value
	back := from - a.Ptr[i]
	if to-back != a.Ptr[i+1] {
		return false
	}
	for k := from; k < to; k++ {
		if index[k] != index[k-back]+1 || values[k] != values[k-back] {
			return false
		}
	}
	return true
}

// Repeats reports whether row i of m is known to repeat the one before.
func Repeats(m *Matrix, i int) bool { return m.repeats[i] == 1 }

// Shortest is the fewest rows that are worth vector operations.
const Shortest = 12

var enough = bytes.Repeat([]byte{1}, Shortest-1)

// Stretch returns the end, up to limit, of the rows from the given one that are
// all alike, or else of those before the next such stretch.
func Stretch(m *Matrix, from, limit int) (to int, alike bool) {
	after := m.repeats[from+1 : limit]
	if k := bytes.Index(after, enough); k < 0 {
		return limit, false
	} else if k > 0 {
		return from + k, false
	}
	if k := bytes.IndexByte(after, 0); k >= 0 {
		return from + 1 + k, true
	}
	return limit, true
}

// Chunk is a number of rows whose vectors stay in the fastest cache.
const Chunk = 512

// AddProduct adds Q x to dst, for as many rows from the given one as dst is long.
func AddProduct(dst []float64, m *Matrix, x []float64, from int) {
	for len(dst) > 0 {
		to, alike := Stretch(m, from, from+min(len(dst), Chunk))
		part := dst[:to-from]
		switch near, values := m.Q.Column(from); {
		case alike:
			for k, j := range near {
				if values[k] != 0 {
					linalg.Axpy(part, values[k], x[j:])
				}
			}
		case m.Q.Entries() == len(x)*len(x):
			for k := range part {
				part[k] += linalg.Dot(x, m.Q.Value[(from+k)*len(x):])
			}
		default:
			AddColumns(part, m.Q, x, from)
		}
		dst, from = dst[len(part):], to
	}
}

// AddColumns adds A'x to dst, for as many columns from the given one as dst is long.
func AddColumns(dst []float64, a *linalg.Sparse, x []float64, from int) {
	index := a.Index
	values, k := a.Value[:len(index)], a.Ptr[from]
	for i, end := range a.Ptr[from+1:][:len(dst)] {
		sum := dst[i]
		for ; k < end; k++ {
			sum += values[k] * x[index[k]]
		}
		dst[i] = sum
	}
}
