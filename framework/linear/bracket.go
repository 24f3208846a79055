package linear

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// bracket holds the minimum of a convex function of one variable, for Newton's
// method with bisection as its safeguard (as rtsafe in Numerical Recipes). Either
// end may be infinite.
type bracket struct {
	low, high float64
	last      float64 // the length of the last step; 0 before the first
	proposed  float64 // the length of the last step that Newton's method asked for
}

// narrow takes in the derivatives at t, and returns the next point to try.
func (b *bracket) narrow(t, slope, curvature float64) (next float64) {
	if slope < 0 {
		b.low = t
	} else {
		b.high = t
	}
	step := -slope / curvature
	closed := linalg.IsFinite(b.high - b.low)
	// Far up an exponential, Newton's steps are all of one length.
	earlier := b.last
	if !closed && b.proposed < earlier {
		earlier = b.proposed
	}
	converging := b.last == 0 || math.Abs(step) <= earlier/2
	next = t + step
	switch {
	case closed && !(converging && b.low <= next && next <= b.high):
		next = b.middle()
	case !closed && !(converging && math.Abs(step) <= b.stride(t)):
		next = t - math.Copysign(b.outward(t, step), slope)
	}
	b.last, b.proposed = math.Abs(next-t), math.Abs(step)
	return next
}

// outward is the length of a step towards an open end, in the place of Newton's. It is at
// least twice the last.
func (b *bracket) outward(t, newtonStep float64) float64 {
	length := b.stride(t)
	if linalg.IsFinite(newtonStep) {
		length = min(length, math.Abs(newtonStep))
	}
	return max(2*b.last, length)
}

// stride is the longest step towards an open end: a flat function would otherwise
// send the point anywhere.
func (b *bracket) stride(t float64) float64 {
	const growth = 8 // about a digit a step
	return growth * max(1, math.Abs(t), b.last)
}

// middle is geometric where the ends are of very different sizes.
func (b *bracket) middle() float64 {
	const wide = 16
	if b.low >= 0 && b.high > wide*b.low {
		return max(b.high/wide, math.Sqrt(b.low*b.high))
	}
	return b.low + (b.high-b.low)/2
}
