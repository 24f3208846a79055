package qp

import (
	"math"

	"github.com/magma-opt/magma/levels/qp/internal/galerkin"
)

// Along a null vector of Q, the curvature and the slope are both sums that cancel
// to rounding errors, and their quotient is a step of any length. To tell such
// errors from the truth, a level knows how large the terms of those sums were on
// the finest level.

const (
	// flat is the share of its terms under which a curvature is rounding.
	flat = galerkin.Flat
	// dataNoise is the same for a slope. It allows for c in single precision or to
	// seven digits, and is within the default tolerance.
	dataNoise = 5e-7
	// productNoise is the relative error of Qx, with a wide margin.
	productNoise = 1e-14
	// A variable is pinned if its diagonal entry is this many times the rest of its
	// row. Sweeps settle it at once, and it would only swamp a coarse matrix.
	pinnedRatio = 100
)

// terms returns the diagonal S for which v'Sv is the size of the terms of v'Qv.
func (l *Level) terms() []float64 {
	if l.source != nil {
		return l.source.Scale
	}
	return l.diagonal
}

// size returns v'Sv.
func (l *Level) size(v []float64) (sum float64) {
	for i, s := range l.terms() {
		sum += s * v[i] * v[i]
	}
	return sum
}

// load returns the size of the terms of each entry of c.
func (l *Level) load() []float64 {
	switch {
	case l.loads != nil:
	case l.source == nil:
		return l.C
	default:
		above, p := l.above.load(), l.source.P
		l.loads = make([]float64, l.Dim())
		for j := range l.loads {
			rows, weights := p.Column(j)
			for k, i := range rows {
				if !l.above.isPinned(int(i)) {
					l.loads[j] += math.Abs(weights[k] * above[i])
				}
			}
		}
	}
	return l.loads
}

// slopeNoise returns the rounding error of entry i of the gradient. blur is the norm
// of the finest point, times the relative error of Q.
func (l *Level) slopeNoise(i int, blur float64) float64 {
	return dataNoise*math.Abs(l.load()[i]) + l.terms()[i]*blur
}

// silenceFlat clears each entry of c that is only rounding, if its variable has no
// curvature either. A coarse variable is like that once it spans a whole floating
// part of the graph.
func (l *Level) silenceFlat() {
	for i, size := range l.terms() {
		if size > 0 && l.diagonal[i] <= 2*flat*size && math.Abs(l.C[i]) <= l.slopeNoise(i, productNoise*l.reach) {
			l.C[i] = 0
		}
	}
}

func (l *Level) isPinned(i int) bool { return l.pinned != nil && l.pinned[i] }

// findPinned sets l.pinned if any variable is. A coarse level has none.
func (l *Level) findPinned() {
	if l.source != nil || l.pinnedKnown {
		return
	}
	l.pinnedKnown = true
	l.rowSums(func(from, to int, sum float64) {
		own := l.diagonal[from]
		if own > pinnedRatio*(sum-own) {
			if l.pinned == nil {
				l.pinned = make([]bool, l.Dim())
			}
			for i := from; i < to; i++ {
				l.pinned[i] = true
			}
		}
	})
}

// scaledNorm returns the norm of the steps that would each clear one entry of grad.
// Unlike that of grad itself, it does not depend on the scales of the rows.
func (l *Level) scaledNorm(grad []float64) float64 {
	sum := 0.0
	for i, size := range l.terms() {
		step := grad[i]
		if size > 0 {
			step /= size
		}
		sum += step * step
	}
	return math.Sqrt(sum)
}

// contrast returns the greatest ratio of a diagonal entry to a negative coupling in
// its row. Where that is large, a weak link may hide an error from every residual.
func (l *Level) contrast() float64 {
	worst := 1.0
	l.distinctRows(func(from, _ int) {
		_, values := l.Q.Column(from)
		for _, v := range values {
			if v < 0 {
				worst = max(worst, l.diagonal[from]/-v)
			}
		}
	})
	return worst
}
