package framework

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
)

// ProxStep takes proximal gradient steps on one level, with backtracking
// (Beck and Teboulle, SIAM J. Imaging Sci. 2, 2009). It is the common part of
// the first-order methods.
type ProxStep struct {
	// L is the reciprocal of the step length. Take raises it as needed, and Relax
	// lowers it. At 0, Take starts from the level's bound or, without one, from
	// the curvature along the gradient.
	L float64

	level    Level
	d, spare []float64

	// What Relax goes by.
	from     []float64 // the start of the last step, if it calls for a review
	steps    int       // taken since L was last raised or reviewed
	steepest float64   // the greatest curvature that they met
	patience int       // steps between two reviews, less 1
	relaxed  bool      // the last change of L was a fall
	random   *rand.Rand
}

// NewProxStep returns a ProxStep for l, at any size up to its present one.
func NewProxStep(l Level) *ProxStep { return &ProxStep{level: l, d: make([]float64, l.Dim())} }

// Take sets p = prox(x - grad/L), given f and its gradient at x, for an L at
// which the quadratic model bounds f at p. It returns f(p) and |p - x|. Unless
// gradP is nil, it sets gradP to the gradient at p. A step that leaves the domain
// of f is shortened.
func (s *ProxStep) Take(p, gradP, x, grad []float64, fx float64) (fp, distance float64, err error) {
	// Each trial multiplies L by 1.5 to 100, so these cover any scale.
	const trials = 200
	if !linalg.IsFinite(fx) {
		return 0, 0, fmt.Errorf("%w: f is %v", NumericalFailure, fx)
	}
	if s.L == 0 {
		s.L = s.firstGuess(p, x, grad, fx)
	}
	for range trials {
		t := s.try(p, gradP, x, grad, fx)
		switch {
		case !linalg.IsFinite(t.square):
			return 0, 0, fmt.Errorf("%w: the gradient or the prox is not finite", NumericalFailure)
		case !linalg.IsFinite(t.f):
			s.raise(4 * s.L)
			continue
		case t.underTangent():
			return 0, 0, fmt.Errorf("%w: f lies under one of its tangents; if f is convex, its gradient is wrong", NonConvex)
		case t.vanished():
			return s.accept(t, x, 0)
		case t.underModel(-rounding(t.size)):
			return s.accept(t, x, 2*(t.excess+rounding(t.size))/t.square)
		}
		// Values cannot settle it. Gradients differ in the first order, so they can.
		curvature := linalg.Dot(s.change(p, gradP, grad), s.d) / t.square
		if curvature <= s.L*(1+curvatureSlack) && (IsQuadratic(s.level) || t.underModel(valueSlack*t.size)) {
			return s.accept(t, x, curvature)
		}
		next := 1.5 * s.L
		if linalg.IsFinite(curvature) {
			next = min(max(next, 1.1*curvature), 100*next)
		}
		s.raise(next)
	}
	return 0, 0, fmt.Errorf("%w: no step is short enough for f to be finite and to follow its gradient", NumericalFailure)
}

// The relative errors that are put down to rounding, in the user's f as well as here.
const (
	curvatureSlack = 1e-6
	valueSlack     = 1e-9
	tangentSlack   = 1e-6
)

// trial is a step d from x to p, of length 1/L.
type trial struct {
	l, f            float64 // L, and f(p)
	square, squareX float64 // |d|^2 and |x|^2
	excess          float64 // of f(p) over the tangent at x
	size            float64 // |f(x)| + |f(p)|
}

// try sets p, gradP and s.d.
func (s *ProxStep) try(p, gradP, x, grad []float64, fx float64) trial {
	copy(p, x)
	linalg.Axpy(p, -1/s.L, grad)
	s.level.Term().Prox(p, p, 1/s.L)
	s.d = append(s.d[:0], p...)
	linalg.Axpy(s.d, -1, x)
	fp := s.level.Eval(gradP, p)
	return trial{
		l: s.L, f: fp, square: linalg.Dot(s.d, s.d), squareX: linalg.Dot(x, x),
		excess: fp - fx - linalg.Dot(grad, s.d), size: math.Abs(fp) + math.Abs(fx),
	}
}

// shorterThan compares |d| with the given share of |x|.
func (t trial) shorterThan(share float64) bool { return t.square <= share*share*t.squareX }

// vanished reports whether the step is lost in the last few digits of x.
func (t trial) vanished() bool { return t.shorterThan(1e-13) }

// underTangent reports whether the step shows beyond doubt that f is not convex.
func (t trial) underTangent() bool {
	return t.excess < -tangentSlack*(t.size+t.l*t.square) && !t.shorterThan(tangentSlack)
}

// underModel reports whether f(p) is at most the quadratic model plus slack.
func (t trial) underModel(slack float64) bool { return t.excess <= t.l/2*t.square+slack }

// change returns the gradient at p less grad. gradP is the former, or nil.
func (s *ProxStep) change(p, gradP, grad []float64) []float64 {
	s.spare = linalg.Resize(s.spare, len(p))
	if gradP == nil {
		s.level.Eval(s.spare, p)
	}
	copy(s.spare, gradP)
	linalg.Axpy(s.spare, -1, grad)
	return s.spare
}

// firstGuess overwrites p.
func (s *ProxStep) firstGuess(p, x, grad []float64, fx float64) float64 {
	if bound := LipschitzOf(s.level); bound > 0 && linalg.IsFinite(bound) {
		return bound
	}
	slope := linalg.Norm(grad)
	if slope == 0 || !linalg.IsFinite(slope) {
		return 1
	}
	// Probe as far as the tangent needs to reach zero, which is free of scale.
	reach := max(math.Abs(fx)/slope, 1e-4*linalg.Norm(x))
	if reach == 0 {
		reach = 1
	}
	copy(p, x)
	linalg.Axpy(p, -reach/slope, grad)
	guess := 1.05 * linalg.Norm(s.change(p, nil, grad)) / reach
	if guess > 0 && linalg.IsFinite(guess) {
		return guess
	}
	return slope / reach
}
