package framework

import (
	"errors"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// A duality gap proves that the objective is near its least value. Any other
// certificate is a residual over some reference, usually the slope at the
// origin, and is met far too early if a few steep rows fill that reference. Such
// a stop needs a second test, which has two parts:
//
//   - the level's doubt about the point: see Confirmer;
//   - under MAGMA, that the cycles have ceased to move the point: see motion.

// stop decides whether the iterate has converged.
type stop struct {
	tolerance float64
	// first says that the certificate, or the paper's test, is met.
	first bool
	// doubt is the level's, or NaN while no second test is called for.
	doubt  float64
	motion motion
}

// second returns the value of the second test, or NaN.
func (s *stop) second() float64 {
	// The slowest error that cycles are expected to remove shows in the level's doubt
	// at this share of its size. Beyond that, x wanders along a direction that is flat.
	const faintest = 1e-6
	// A residual within the tolerance is expected to leave this much more error in x.
	const allowance = 30
	return max(s.doubt, min(s.motion.remaining/allowance, s.doubt/faintest))
}

func (s *stop) met() bool { return s.first && !(s.second() > s.tolerance) }

// motion estimates the error of x from the steps of the cycles, taken as a
// geometric series.
type motion struct {
	// Both are in the largest entry, relative to that of x.
	last, remaining float64
}

// follow takes in a cycle from one point to another.
func (m *motion) follow(from, to []float64) {
	const (
		slowest = 0.99 // the rate assumed when the steps do not shrink
		fastest = 0.2  // One fast cycle after a long step says little about the rate of the next.
	)
	step := relativeStep(from, to)
	rate := slowest
	if step < slowest*m.last {
		rate = max(step/m.last, fastest)
	}
	m.last = step
	m.remaining = step * rate / (1 - rate)
}

// relativeStep returns the largest change of an entry over the largest entry, up to 1.
func relativeStep(from, to []float64) float64 {
	var step, size float64
	for i, v := range to {
		if change := math.Abs(v - from[i]); change > step {
			step = change
		}
		if entry := math.Abs(v); entry > size {
			size = entry
		}
	}
	if step == 0 {
		return 0
	}
	return step / max(size, step)
}

// doubt returns the level's doubt about x, whose certificate is within the
// tolerance, or NaN if that certificate is enough.
func (a *assessor) doubt(x []float64, c Certificate) (float64, error) {
	if c.IsProof() {
		return math.NaN(), nil
	}
	if own, ok := a.level.(Confirmer); ok {
		value, err := own.Confirm(x)
		if !errors.Is(err, errors.ErrUnsupported) {
			return finiteDoubt(value), err
		}
	}
	if c.Kind != mappingKind && c.Kind != projectedGradientKind {
		return math.NaN(), nil // Its author answers for a certificate of another kind.
	}
	return finiteDoubt(a.backwardError(x)), nil
}

// finiteDoubt takes a test that broke down for a relative error of 1: no digit is known.
func finiteDoubt(value float64) float64 {
	if !linalg.IsFinite(value) {
		return 1
	}
	return value
}
