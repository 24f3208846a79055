package linalg

import (
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Tracker follows a vector r while multiples of single columns of a matrix
// are added to it, as in coordinate descent. Each operation costs the stored
// entries of one column, also for a centred sparse matrix.
type Tracker struct {
	raw    columnOps
	center *centered // nil without centring
	sums   []float64 // of the raw columns

	// The vector is r + offset, and its entries add up to total.
	r             []float64
	offset, total float64
}

type columnOps interface {
	dotColumn(j int, v []float64) float64
	addColumn(dst []float64, weight float64, j int)
}

// NewTracker returns a Tracker for a. It copies a matrix stored by rows.
func NewTracker(a Matrix) *Tracker {
	t := new(Tracker)
	if c, ok := a.(*centered); ok {
		t.center, t.sums, a = c, c.columnSums(), c.a
	}
	if _, sparse := a.(*Sparse); !sparse {
		_, n := a.Dims()
		a = a.SelectColumns(Sequence(n))
	}
	t.raw = a.(columnOps)
	return t
}

// Follow makes r the vector. Its entries are out of date until Flush.
func (t *Tracker) Follow(r []float64) { t.r, t.offset, t.total = r, 0, floats.Sum(r) }

// Flush brings the slice given to Follow up to date.
func (t *Tracker) Flush() {
	if t.offset != 0 {
		floats.AddConst(t.offset, t.r)
		t.Follow(t.r)
	}
}

// Dot returns the inner product of column j and the vector.
func (t *Tracker) Dot(j int) float64 {
	dot := t.raw.dotColumn(j, t.r)
	if c := t.center; c != nil {
		return (dot + t.offset*t.sums[j] - c.shift[j]*t.total) * c.scale[j]
	}
	return dot
}

// Add adds weight times column j to the vector.
func (t *Tracker) Add(weight float64, j int) {
	if c := t.center; c != nil {
		weight *= c.scale[j]
		t.offset -= weight * c.shift[j]
		t.total += weight * (t.sums[j] - float64(len(t.r))*c.shift[j])
	}
	t.raw.addColumn(t.r, weight, j)
}

func (a *dense[T]) dotColumn(j int, v []float64) float64 {
	if line, ok := any(&a.lines[j]).(*[]float64); ok {
		return kernel.Dot(*line, v) * a.scaleOf(j)
	}
	lines := quad(a.lines[j:j+1], 0)
	return kernel.Dot4(&lines, v)[0] * a.scaleOf(j)
}

func (a *dense[T]) addColumn(dst []float64, weight float64, j int) {
	weight *= a.scaleOf(j)
	if line, ok := any(&a.lines[j]).(*[]float64); ok {
		kernel.Axpy(dst, weight, *line)
		return
	}
	lines := quad(a.lines[j:j+1], 0)
	kernel.Axpy4(dst, &[4]float64{weight}, &lines, 0, a.rows)
}
