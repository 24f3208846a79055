package framework

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	// L falls only to this many times the curvature, and only by a factor that is
	// worth the momentum that it costs.
	relaxMargin, worthwhileFall = 2, 0.25
	// A step too short to measure shows no curvature at all.
	largestFall = 1e-3
	// smallestL keeps the square of a step finite where f is linear.
	smallestL = 1e-100
)

// Relax lowers L if f is much flatter at the last step than it was, and returns the
// new L over the old. A method with momentum must allow for that factor.
//
// The steps only raise the suspicion, since they follow the flattest directions.
// Three evaluations then look for a steeper one. Each false alarm, and each fall
// that Take has to undo, doubles the wait for the next review, so a solve of k steps
// has O(log k) of them. A quadratic is equally curved everywhere, and keeps its L.
func (s *ProxStep) Relax() float64 {
	if len(s.from) == 0 {
		return 1
	}
	curvature := max(s.steepest, s.curvatureAt(s.from))
	s.from, s.steps, s.steepest = s.from[:0], 0, 0
	factor := max(relaxMargin*curvature/s.L, largestFall)
	if !(factor <= worthwhileFall) {
		s.patience = 2*s.patience + 1
		return 1
	}
	s.L, s.relaxed = factor*s.L, true
	return factor
}

func (s *ProxStep) raise(to float64) {
	if s.relaxed {
		s.patience = 2*s.patience + 1
	}
	s.L, s.relaxed = to, false
	s.from, s.steps, s.steepest = s.from[:0], 0, 0
}

// accept ends Take, and keeps x if L is due for a review.
func (s *ProxStep) accept(t trial, x []float64, curvature float64) (fp, distance float64, err error) {
	s.steps++
	s.steepest = max(s.steepest, curvature)
	s.from = s.from[:0]
	switch {
	case s.steps <= s.patience:
	case relaxMargin*s.steepest > worthwhileFall*s.L || s.L < smallestL || IsQuadratic(s.level):
		s.steps, s.steepest = 0, 0
	default:
		s.from = append(s.from, x...)
	}
	return t.f, math.Sqrt(t.square), nil
}

// curvatureAt estimates the Lipschitz constant at x, within the domain of g.
func (s *ProxStep) curvatureAt(x []float64) float64 {
	const steps, share = 2, 1e-6
	reach := share * max(linalg.Norm(x), linalg.Norm(s.d))
	if reach == 0 {
		return math.Inf(1)
	}
	n := len(x)
	if s.random == nil {
		s.random = rand.New(rand.NewPCG(1, 1))
	}
	s.spare = linalg.Resize(s.spare, 2*n)
	grad, p := s.spare[:n], s.spare[n:]
	s.level.Eval(grad, x)
	return linalg.PowerIteration(s.d, steps, s.random, func(v []float64) {
		move(s.level, p, x, reach, v)
		s.level.Eval(v, p)
		linalg.Axpy(v, -1, grad)
	}) / reach
}
