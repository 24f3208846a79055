package linalg

import (
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Tracker follows a vector r while multiples of single columns of a matrix
// are added to it, as in coordinate descent. Each operation costs the stored
// entries of one column, also for a centred sparse matrix.
type Tracker struct {
	view    layers
	raw     columnOps
	weights []float64 // nil for ones
	mass    float64   // their sum
	sums    []float64 // of the raw columns, weighted; nil without centring

	// The vector is r + offset times the weights, and its entries add up to total.
	r             []float64
	offset, total float64

	byGram *gramTracker // stands in for all of the above, unless it is nil
}

type columnOps interface {
	dotColumn(j int, v []float64) float64
	addColumn(dst []float64, factor float64, j int)
	addWeightedColumn(dst []float64, factor float64, weights []float64, j int)
}

// NewTracker returns a Tracker for a. It copies a matrix stored by rows.
func NewTracker(a Matrix) *Tracker { return NewWeightedTracker(a, nil) }

// NewWeightedTracker returns a Tracker whose Add also multiplies each row by its
// weight, so that Dot follows the gradient of a weighted sum of squares.
func NewWeightedTracker(a Matrix, weights []float64) *Tracker {
	l := peel(a)
	if _, ok := l.raw.(ownGram); ok {
		return &Tracker{byGram: newGramTracker(a, weights)}
	}
	l = l.stored()
	if _, sparse := l.raw.(*Sparse); !sparse {
		l.raw = l.raw.SelectColumns(l.places())
		l.index = nil
	}
	t := &Tracker{view: l, raw: l.raw.(columnOps), weights: weights}
	if l.shift != nil {
		t.mass = totalWeight(weights, l.rows)
		t.sums, _ = l.rawMoments(weights)
	}
	return t
}

// Follow makes r the vector. Its entries are out of date until Flush.
func (t *Tracker) Follow(r []float64) {
	if t.byGram != nil {
		t.byGram.follow(r)
		return
	}
	t.r = r
	t.offset = 0
	t.total = floats.Sum(r)
}

// Flush brings the slice given to Follow up to date.
func (t *Tracker) Flush() {
	switch {
	case t.byGram != nil:
		t.byGram.flush()
		return
	case t.offset == 0:
		return
	case t.weights == nil:
		floats.AddConst(t.offset, t.r)
	default:
		Axpy(t.r, t.offset, t.weights)
	}
	t.Follow(t.r)
}

// Dot returns the inner product of column j and the vector.
func (t *Tracker) Dot(j int) float64 {
	if t.byGram != nil {
		return t.byGram.dots[j]
	}
	l := &t.view
	dot := t.raw.dotColumn(l.place(j), t.r)
	if l.shift != nil {
		return (dot + t.offset*t.sums[j] - l.shift[j]*t.total) * l.scale[j]
	}
	return dot
}

// Add adds factor times column j to the vector.
func (t *Tracker) Add(factor float64, j int) {
	if t.byGram != nil {
		t.byGram.add(factor, j)
		return
	}
	l := &t.view
	if l.shift != nil {
		factor *= l.scale[j]
		t.offset -= factor * l.shift[j]
		t.total += factor * (t.sums[j] - t.mass*l.shift[j])
	}
	if t.weights == nil {
		t.raw.addColumn(t.r, factor, l.place(j))
	} else {
		t.raw.addWeightedColumn(t.r, factor, t.weights, l.place(j))
	}
}

func (a *dense[T]) dotColumn(j int, v []float64) float64 {
	if line, ok := any(&a.lines[j]).(*[]float64); ok {
		return kernel.Dot(*line, v) * a.scaleOf(j)
	}
	lines := quad(a.lines[j:j+1], 0)
	return kernel.Dot4(&lines, v)[0] * a.scaleOf(j)
}

func (a *dense[T]) addColumn(dst []float64, factor float64, j int) {
	factor *= a.scaleOf(j)
	if line, ok := any(&a.lines[j]).(*[]float64); ok {
		kernel.Axpy(dst, factor, *line)
		return
	}
	lines := quad(a.lines[j:j+1], 0)
	kernel.Axpy4(dst, &[4]float64{factor}, &lines, 0, a.rows)
}

func (a *dense[T]) addWeightedColumn(dst []float64, factor float64, weights []float64, j int) {
	factor *= a.scaleOf(j)
	line := a.lines[j]
	dst, weights = dst[:len(line)], weights[:len(line)]
	for i, v := range line {
		dst[i] += factor * float64(v) * weights[i]
	}
}
