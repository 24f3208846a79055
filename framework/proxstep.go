package framework

import (
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// ProxStep takes proximal gradient steps on one level, with backtracking
// (Beck and Teboulle, SIAM J. Imaging Sci. 2, 2009). It is the common part of
// the first-order methods.
type ProxStep struct {
	// L is the reciprocal of the step length. Take raises it as needed and never
	// lowers it. At 0, Take starts from the level's bound or, without one, from
	// the curvature along the gradient.
	L float64

	level    Level
	d, spare []float64
}

// NewProxStep returns a ProxStep for l, at any size up to its present one.
func NewProxStep(l Level) *ProxStep { return &ProxStep{level: l, d: make([]float64, l.Dim())} }

// Take sets p = prox(x - grad/L), given f and its gradient at x, for an L at
// which the quadratic model bounds f at p. It returns f(p) and |p - x|. Unless
// gradP is nil, it sets gradP to the gradient at p.
func (s *ProxStep) Take(p, gradP, x, grad []float64, fx float64) (fp, distance float64, err error) {
	if !finite(fx) {
		return 0, 0, fmt.Errorf("%w: f is %v", NumericalFailure, fx)
	}
	if s.L == 0 {
		s.L = s.firstGuess(p, x, grad, fx)
	}
	d := s.d[:len(x)]
	for range 100 {
		copy(p, x)
		linalg.Axpy(p, -1/s.L, grad)
		s.level.Term().Prox(p, p, 1/s.L)
		copy(d, p)
		linalg.Axpy(d, -1, x)
		fp = s.level.Eval(gradP, p)
		square, size := linalg.Dot(d, d), math.Abs(fp)+math.Abs(fx)
		excess := fp - fx - linalg.Dot(grad, d) // over the tangent
		switch {
		case !finite(square):
			return 0, 0, fmt.Errorf("%w: the gradient or the prox is not finite", NumericalFailure)
		case !finite(fp):
			s.L *= 4
			continue
		case excess < -1e-6*(size+s.L*square) && square > 1e-12*linalg.Dot(x, x):
			return 0, 0, fmt.Errorf("%w: f lies under one of its tangents; if f is convex, its gradient is wrong", NonConvex)
		case excess <= s.L/2*square-rounding(size) || square <= 1e-26*linalg.Dot(x, x):
			return fp, math.Sqrt(square), nil
		}
		// Values cannot settle it. Gradients differ in the first order, so they can.
		curvature := linalg.Dot(s.change(p, gradP, grad), d) / square
		if curvature <= s.L*(1+1e-6) && (IsQuadratic(s.level) || excess <= s.L/2*square+1e-9*size) {
			return fp, math.Sqrt(square), nil
		}
		if s.L *= 1.5; finite(curvature) {
			s.L = min(max(s.L, 1.1*curvature), 100*s.L)
		}
	}
	return 0, 0, fmt.Errorf("%w: no step is short enough for f to be finite and to follow its gradient", NumericalFailure)
}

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
	if bound := LipschitzOf(s.level); bound > 0 && finite(bound) {
		return bound
	}
	slope := linalg.Norm(grad)
	if slope == 0 || !finite(slope) {
		return 1
	}
	// Probe as far as the tangent needs to reach zero, which is free of scale.
	reach := max(math.Abs(fx)/slope, 1e-4*linalg.Norm(x))
	if reach == 0 {
		reach = 1
	}
	copy(p, x)
	linalg.Axpy(p, -reach/slope, grad)
	if guess := 1.05 * linalg.Norm(s.change(p, nil, grad)) / reach; guess > 0 && finite(guess) {
		return guess
	}
	return slope / reach
}
