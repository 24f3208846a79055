package quadratic

import (
	"bytes"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Hessian is a sparse symmetric matrix whose values may change, and whose pattern
// may not.
//
// On a grid with coefficients that are constant along a line, each row is the one
// before it moved by one place. A stretch of such rows is multiplied with a few
// vector operations, without reading the matrix. Any other row is read in full.
type Hessian struct {
	// Q has both its triangles stored.
	Q *linalg.Sparse
	// Diagonal is that of Q, to be read only.
	Diagonal []float64

	repeats []byte // 1 where a row repeats the one before
	examine *blocks.Loop
}

// NewHessian examines q, which it does not copy.
func NewHessian(q *linalg.Sparse) *Hessian {
	h := &Hessian{Q: q, Diagonal: make([]float64, q.Cols), repeats: make([]byte, q.Cols)}
	h.examine = blocks.New(q, h.examineRows)
	h.examine.Run()
	return h
}

func (h *Hessian) examineRows(from, to int) (none blocks.Sums) {
	for i := from; i < to; i++ {
		h.Examine(i, i > from)
	}
	return none
}

// Examine is [Level.Changed] for one row, in a coarse model that changes few. It must
// then be called for the next row too. It looks at the row before only if that is settled.
func (h *Hessian) Examine(i int, settled bool) {
	if settled && blocks.Shifted(h.Q, i-1, i) {
		h.repeats[i] = 1
		h.Diagonal[i] = h.Diagonal[i-1]
	} else {
		h.repeats[i] = 0
		h.Diagonal[i] = h.Q.At(i, i)
	}
}

// Repeats reports whether row i is known to repeat the one before.
func (h *Hessian) Repeats(i int) bool { return h.repeats[i] == 1 }

// ShortestStretch is the fewest rows that are worth vector operations.
const ShortestStretch = 12

// enough is how such a stretch begins in Hessian.repeats, after its first row.
var enough = bytes.Repeat([]byte{1}, ShortestStretch-1)

// Stretch returns the end, up to limit, of the rows from the given one that are
// all alike, or else of those before the next such stretch.
func (h *Hessian) Stretch(from, limit int) (to int, alike bool) {
	after := h.repeats[from+1 : limit]
	start := bytes.Index(after, enough)
	if start < 0 {
		return limit, false
	}
	if start > 0 {
		return from + start, false
	}
	end := bytes.IndexByte(after, 0)
	if end >= 0 {
		return from + 1 + end, true
	}
	return limit, true
}

// Chunk is a number of rows whose vectors stay in the fastest cache.
const Chunk = 512

// AddProduct adds Q x to dst, for as many rows from the given one as dst is long.
func (h *Hessian) AddProduct(dst []float64, x []float64, from int) {
	for len(dst) > 0 {
		to, alike := h.Stretch(from, from+min(len(dst), Chunk))
		part := dst[:to-from]
		switch {
		case alike:
			near, values := h.Q.Column(from)
			for k, j := range near {
				if values[k] != 0 {
					linalg.Axpy(part, values[k], x[j:])
				}
			}
		case h.Q.Entries() >= LongRow*len(x):
			for k := range part {
				part[k] += h.RowProduct(from+k, x)
			}
		default:
			blocks.AddColumns(part, h.Q, x, from)
		}
		dst = dst[len(part):]
		from = to
	}
}

// LongRow is the number of entries from which RowProduct is worth a call.
const LongRow = 16

// RowProduct returns entry i of Q x.
func (h *Hessian) RowProduct(i int, x []float64) float64 {
	near, values := h.Q.Column(i)
	if len(near) == len(x) {
		return linalg.Dot(x, values)
	}
	// Four sums, so that an addition does not wait for the one before.
	var a, b, c, d float64
	for len(near) >= 4 && len(values) >= 4 {
		a += values[0] * x[near[0]]
		b += values[1] * x[near[1]]
		c += values[2] * x[near[2]]
		d += values[3] * x[near[3]]
		near, values = near[4:], values[4:]
	}
	for k, j := range near {
		a += values[k] * x[j]
	}
	return (a + b) + (c + d)
}

// distinctRows calls visit with each stretch of rows that repeat its first.
func (h *Hessian) distinctRows(visit func(from, to int)) {
	for from := 0; from < h.Q.Cols; {
		to, alike := h.Stretch(from, h.Q.Cols)
		if alike {
			visit(from, to)
		} else {
			for i := from; i < to; i++ {
				visit(i, i+1)
			}
		}
		from = to
	}
}

// RowSums calls visit with each stretch of rows that share an absolute sum.
func (h *Hessian) RowSums(visit func(from, to int, sum float64)) {
	h.distinctRows(func(from, to int) {
		_, values := h.Q.Column(from)
		visit(from, to, floats.Norm(values, 1))
	})
}

// Outweighed counts the rows whose other entries sum, in size, to more than ratio
// times the diagonal. With none at ratio 1, Q is positive semidefinite.
func (h *Hessian) Outweighed(ratio float64) (rows int) {
	h.RowSums(func(from, to int, sum float64) {
		own := h.Diagonal[from]
		if sum-math.Abs(own) > ratio*own {
			rows += to - from
		}
	})
	return rows
}
