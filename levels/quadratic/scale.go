package quadratic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// Along a null vector of Q, the curvature and the slope are both sums that cancel
// to rounding errors, and their quotient is a step of any length. To tell such
// errors from the truth, a level knows how large the terms of those sums were on
// the finest level.

const (
	// Flat is the share of its terms under which a curvature may be all rounding error.
	Flat = 1e-13
	// DataNoise is the same for a slope. It allows for c in single precision or to
	// seven digits, and is within the default tolerance.
	DataNoise = 5e-7
	// ProductNoise is the relative error of Qx, with a wide margin.
	ProductNoise = 1e-14
	// A variable is pinned if its diagonal entry is this many times the rest of its
	// row. Sweeps settle it at once, and it would only swamp a coarse matrix.
	pinnedRatio = 100
)

// Origin is what a level with the matrix P'QP knows of the level above. The coarse
// model keeps it up to date.
type Origin struct {
	Fine *Level
	P    *linalg.Sparse
	// Scale is the size of the terms of each diagonal entry.
	Scale []float64
	// Reach is the norm of the finest point, where the level was centred.
	Reach float64
	// Changed is 1 for each row that has changed since the model under the level cleared it.
	Changed []byte

	loads []float64 // see load; empty until it is needed
}

// Scale returns the diagonal S for which v'Sv is the size of the terms of v'Qv.
func (l *Level) Scale() []float64 {
	if l.Origin != nil {
		return l.Origin.Scale
	}
	return l.Hessian.Diagonal
}

// Size returns v'Sv.
func (l *Level) Size(v []float64) (sum float64) {
	for i, s := range l.Scale() {
		sum += s * v[i] * v[i]
	}
	return sum
}

// Reach returns that of the Origin, or 0.
func (l *Level) Reach() float64 {
	if l.Origin == nil {
		return 0
	}
	return l.Origin.Reach
}

// load returns the size of the terms of each entry of c.
func (l *Level) load() []float64 {
	o := l.Origin
	if o == nil {
		return l.C
	}
	if len(o.loads) > 0 {
		return o.loads
	}
	above := o.Fine.load()
	pinned := o.Fine.Pinned()
	o.loads = linalg.Resize(o.loads, l.Dim())
	for j := range o.loads {
		o.loads[j] = 0
		rows, weights := o.P.Column(j)
		for k, i := range rows {
			if pinned == nil || !pinned[i] {
				o.loads[j] += math.Abs(weights[k] * above[i])
			}
		}
	}
	return o.loads
}

// SlopeNoise returns the rounding error of entry i of the gradient. blur is the norm
// of the finest point, times the relative error of Q.
func (l *Level) SlopeNoise(i int, blur float64) float64 {
	return DataNoise*math.Abs(l.load()[i]) + l.Scale()[i]*blur
}

// Pinned marks the variables whose diagonal entry dwarfs the rest of their row. It is
// nil if there are none, as on every level that has an Origin.
func (l *Level) Pinned() []bool {
	if l.pinnedCount == unknown && l.Origin == nil {
		l.findPinned()
	}
	if l.pinnedCount <= 0 {
		return nil
	}
	return l.pinned
}

// IsPinned returns entry i of Pinned.
func (l *Level) IsPinned(i int) bool { return l.pinnedCount != 0 && l.Pinned() != nil && l.pinned[i] }

func (l *Level) findPinned() {
	l.pinnedCount = 0
	clear(l.pinned)
	l.Hessian.RowSums(func(from, to int, sum float64) {
		own := l.Hessian.Diagonal[from]
		if !(own > pinnedRatio*(sum-own)) {
			return
		}
		if l.pinned == nil {
			l.pinned = make([]bool, l.Dim())
		}
		for i := from; i < to; i++ {
			l.pinned[i] = true
		}
		l.pinnedCount += to - from
	})
}

// IsHighContrast reports whether a variable is pinned, or a diagonal entry is over
// 1,000 times a negative coupling in its row. Such a weak link may hide an error
// from every residual.
func (l *Level) IsHighContrast() bool {
	const high = 1000
	found := l.Pinned() != nil
	l.Hessian.distinctRows(func(from, _ int) {
		_, values := l.Q.Column(from)
		own := l.Hessian.Diagonal[from]
		found = found || slices.ContainsFunc(values, func(v float64) bool { return v < 0 && own > -high*v })
	})
	return found
}

// Norm is the 2-norm, even where the squares overflow or vanish.
func Norm(v []float64) float64 {
	const safe = 1e140 // Its square is well within the range of a float64.
	fast := linalg.Norm(v)
	if fast > 1/safe && fast < safe {
		return fast
	}
	return floats.Norm(v, 2)
}
