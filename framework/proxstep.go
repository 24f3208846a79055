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

// How a trial that fails raises L.
const (
	// It goes a little beyond the curvature that the trial met, within these factors.
	curvatureMargin     = 1.1
	leastRise, mostRise = 1.5, 100
	// A step that leaves the domain of f shows no curvature.
	domainRise = 4
	// So many rises cover any scale.
	proxTrials = 200
)

// Take sets p = prox(x - grad/L), given f and its gradient at x, for an L at
// which the quadratic model bounds f at p. It returns f(p) and |p - x|. Unless
// gradP is nil, it sets gradP to the gradient at p. A step that leaves the domain
// of f is shortened.
func (s *ProxStep) Take(p, gradP, x, grad []float64, fx float64) (fp, distance float64, err error) {
	if !linalg.IsFinite(fx) {
		return 0, 0, fmt.Errorf("%w: f is %v", NumericalFailure, fx)
	}
	if s.L == 0 {
		s.L = s.firstGuess(p, x, grad, fx)
	}
	for range proxTrials {
		t := s.try(p, gradP, x, grad, fx)
		switch {
		case !linalg.IsFinite(t.square):
			return 0, 0, fmt.Errorf("%w: the gradient or the prox is not finite", NumericalFailure)
		case !linalg.IsFinite(t.f):
			s.raise(domainRise * s.L)
			continue
		case t.underTangent(s.L):
			return 0, 0, fmt.Errorf("%w: f lies under one of its tangents; if f is convex, its gradient is wrong", NonConvex)
		case t.vanished():
			return s.accept(t, x, 0)
		case t.surelyWithin(t.room(s.L)):
			return s.accept(t, x, t.mostCurvature())
		}
		// Values cannot settle it. Gradients differ in the first order, so they can.
		change := s.change(p, gradP, grad)
		curvature := linalg.Dot(change, s.d) / t.square
		if curvature <= s.L*(1+curvatureSlack) && t.maybeWithin(t.room(s.L), s.level) {
			return s.accept(t, x, curvature)
		}
		s.raise(raised(s.L, curvature))
	}
	return 0, 0, fmt.Errorf("%w: no step is short enough for f to be finite and to follow its gradient", NumericalFailure)
}

// raised returns the L to try after one whose step met the given curvature.
func raised(l, curvature float64) float64 {
	least := leastRise * l
	if !linalg.IsFinite(curvature) {
		return least
	}
	return min(max(least, curvatureMargin*curvature), mostRise*least)
}

// try sets p, gradP and s.d.
func (s *ProxStep) try(p, gradP, x, grad []float64, fx float64) trial {
	proxGradient(p, s.level.Term(), x, 1/s.L, grad)
	s.d = append(s.d[:0], p...)
	linalg.Axpy(s.d, -1, x)
	fp := s.level.Eval(gradP, p)
	return newTrial(x, grad, s.d, fx, fp)
}

// proxGradient sets dst to the prox of x - step grad. dst may be x.
func proxGradient(dst []float64, g Term, x []float64, step float64, grad []float64) {
	copy(dst, x)
	linalg.Axpy(dst, -step, grad)
	g.Prox(dst, dst, step)
}

// change returns the gradient at p less grad. gradP is the former, or nil.
func (s *ProxStep) change(p, gradP, grad []float64) []float64 {
	s.spare = linalg.Resize(s.spare, len(p))
	if gradP == nil {
		s.level.Eval(s.spare, p)
	} else {
		copy(s.spare, gradP)
	}
	linalg.Axpy(s.spare, -1, grad)
	return s.spare
}

// firstGuess returns the level's bound, or else the curvature along the gradient. It overwrites p.
func (s *ProxStep) firstGuess(p, x, grad []float64, fx float64) float64 {
	const (
		leastReach = 1e-4 // of |x|, for an f that happens to be near 0
		margin     = 1.05 // so that the first step passes its test
	)
	if bound := LipschitzOf(s.level); bound > 0 && linalg.IsFinite(bound) {
		return bound
	}
	slope := linalg.Norm(grad)
	if slope == 0 || !linalg.IsFinite(slope) {
		return 1
	}
	// Probe as far as the tangent needs to reach zero, which is free of scale.
	reach := max(math.Abs(fx)/slope, leastReach*linalg.Norm(x))
	if reach == 0 {
		reach = 1
	}
	copy(p, x)
	linalg.Axpy(p, -reach/slope, grad)
	change := s.change(p, nil, grad)
	guess := margin * linalg.Norm(change) / reach
	if guess > 0 && linalg.IsFinite(guess) {
		return guess
	}
	return slope / reach
}
