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
	s.closeReview()
	factor := max(relaxMargin*curvature/s.L, largestFall)
	if !(factor <= worthwhileFall) {
		s.waitLonger()
		return 1
	}
	s.L *= factor
	s.relaxed = true
	return factor
}

func (s *ProxStep) raise(to float64) {
	if s.relaxed {
		s.waitLonger()
	}
	s.L = to
	s.relaxed = false
	s.closeReview()
}

// waitLonger doubles the steps between two reviews.
func (s *ProxStep) waitLonger() { s.patience = 2*s.patience + 1 }

// closeReview forgets the steps so far.
func (s *ProxStep) closeReview() {
	s.from = s.from[:0]
	s.steps = 0
	s.steepest = 0
}

// accept ends Take, and keeps x if L is due for a review.
func (s *ProxStep) accept(t trial, x []float64, curvature float64) (fp, distance float64, err error) {
	s.steps++
	s.steepest = max(s.steepest, curvature)
	switch {
	case s.steps <= s.patience:
		s.from = s.from[:0]
	case s.cannotFall():
		s.closeReview()
	default:
		s.from = append(s.from[:0], x...)
	}
	return t.f, math.Sqrt(t.square), nil
}

// cannotFall reports whether a review is sure to leave L as it is.
func (s *ProxStep) cannotFall() bool {
	return relaxMargin*s.steepest > worthwhileFall*s.L || s.L < smallestL || IsQuadratic(s.level)
}

// curvatureAt estimates the Lipschitz constant at x, within the domain of g.
func (s *ProxStep) curvatureAt(x []float64) float64 {
	const (
		steps = 2    // of the power iteration: enough to find a direction that is far steeper
		share = 1e-6 // of x, for a difference of gradients that is both local and clear of rounding
	)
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
	changeAlong := func(v []float64) {
		move(s.level, p, x, reach, v)
		s.level.Eval(v, p)
		linalg.Axpy(v, -1, grad)
	}
	return linalg.PowerIteration(s.d, steps, s.random, changeAlong) / reach
}
