package framework

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// The relative errors that are put down to rounding, in the user's f as well as here.
const (
	curvatureSlack = 1e-6
	valueSlack     = 1e-9
	tangentSlack   = 1e-6
	pointSlack     = 1e-13
)

// trial is a step d from x to p. A method allows it if f(p) exceeds the tangent at x by no
// more than some room.
type trial struct {
	f               float64 // f(p)
	square, squareX float64 // |d|^2 and |x|^2
	excess          float64 // of f(p) over the tangent at x
	size            float64 // |f(x)| + |f(p)|
}

func newTrial(x, grad, d []float64, fx, fp float64) trial {
	return trial{
		f:       fp,
		square:  linalg.Dot(d, d),
		squareX: linalg.Dot(x, x),
		excess:  fp - fx - linalg.Dot(grad, d),
		size:    math.Abs(fp) + math.Abs(fx),
	}
}

// room returns what a quadratic model of the given curvature allows.
func (t trial) room(curvature float64) float64 { return curvature / 2 * t.square }

// mostCurvature bounds the curvature that the step met.
func (t trial) mostCurvature() float64 { return 2 * (t.excess + rounding(t.size)) / t.square }

// surelyWithin reports whether the values of f show the excess to be within room.
func (t trial) surelyWithin(room float64) bool { return t.excess <= room-rounding(t.size) }

// maybeWithin reports whether they leave that open. Those of a quadratic always do: they
// may cancel to any degree, and its gradients give the excess exactly.
func (t trial) maybeWithin(room float64, l Level) bool {
	return IsQuadratic(l) || t.excess <= room+valueSlack*t.size
}

// shorterThan compares |d| with the given share of |x|.
func (t trial) shorterThan(share float64) bool { return t.square <= share*share*t.squareX }

// vanished reports whether the step is lost in the last few digits of x.
func (t trial) vanished() bool { return t.shorterThan(pointSlack) }

// underTangent reports whether a step of length 1/l shows beyond doubt that f is not convex.
func (t trial) underTangent(l float64) bool {
	return t.excess < -tangentSlack*(t.size+l*t.square) && !t.shorterThan(tangentSlack)
}
