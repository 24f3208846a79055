package smoothers

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// ConjugateGradients solves a quadratic level in a box, given the products with its
// Hessian, as the newton model has them. It stops early, as suits a model that is itself
// only an approximation (Dembo, Eisenstat and Steihaug, SIAM J. Numer. Anal. 19, 1982).
//
// It runs without regard for the box, then holds the variables that have left it on their
// bounds, and runs again. Clipping alone would ruin a step among correlated variables.
type ConjugateGradients struct {
	Steps     int     `param:"steps" help:"most steps in one call (default 200)"`
	Tolerance float64 `param:"tol" help:"end a call when the gradient has fallen by this factor (default 0.1)"`
}

// SolveOn implements framework.CoarseSolver.
func (c ConjugateGradients) SolveOn(l framework.Level) (framework.Step, error) {
	level, hasProducts := l.(productLevel)
	_, isBox := l.Term().(terms.Box)
	switch {
	case !hasProducts || !isBox || !framework.IsQuadratic(l):
		return nil, errors.New("conjugate gradients need a quadratic level in a box that is a framework.HessianProduct, as under the newton model")
	case c.Steps < 0 || !(c.Tolerance >= 0 && c.Tolerance < 1):
		return nil, fmt.Errorf("conjugate gradients need a positive number of steps and a tol between 0 and 1, not %d and %v", c.Steps, c.Tolerance)
	}
	const defaultSteps, defaultTolerance = 200, 0.1
	s := &boxedCG{level: level, limit: cmp.Or(c.Steps, defaultSteps), tolerance: cmp.Or(c.Tolerance, defaultTolerance)}
	return s.solve, nil
}

type productLevel interface {
	framework.Level
	framework.HessianProduct
}

type boxedCG struct {
	level     productLevel
	limit     int
	tolerance float64

	cg             linalg.ConjugateGradients
	steps          int
	held           []bool
	y, grad, inBox []float64
	// The objective at the start, at y, and at the best point of the box.
	first, value, best float64
}

// solve leaves x at the best point of the box that it has seen.
func (s *boxedCG) solve(ctx context.Context, x []float64) (steps int, err error) {
	s.start(x)
	goal := s.tolerance * linalg.Norm(s.grad)
	for {
		s.run(ctx, x, goal)
		strayed := s.holdStrays()
		if !strayed {
			return s.steps, nil
		}
		s.value = s.level.Eval(s.grad, s.y)
		s.steps++
		s.keepIfBest(x)
	}
}

func (s *boxedCG) start(x []float64) {
	s.y = append(s.y[:0], x...)
	s.grad = linalg.Resize(s.grad, len(x))
	s.inBox = linalg.Resize(s.inBox, len(x))
	s.held = linalg.Resize(s.held, len(x))
	clear(s.held)
	s.steps = 0
	s.first = s.level.Eval(s.grad, s.y)
	s.value, s.best = s.first, s.first
}

// run takes steps in the variables that are not held.
func (s *boxedCG) run(ctx context.Context, x []float64, goal float64) {
	// After this many steps outside the box, it is clear enough which variables will leave it.
	const patience = 4
	s.clearHeld(s.grad)
	s.cg.Start(s.grad, s.multiply, func(dst, v []float64) { copy(dst, v) })
	outside := 0
	for k := 1; outside < patience && s.steps < s.limit && ctx.Err() == nil; k++ {
		s.steps++
		found := s.cg.Next()
		if !found || !(s.cg.Curvature > 0) {
			return
		}
		fall := s.cg.Advance(s.y)
		s.value -= fall
		if s.level.Term().Value(s.y) > 0 {
			outside++
		} else {
			s.keepIfBest(x)
		}
		// One stiff direction can make up nearly all of the gradient, so that alone is no test.
		if linalg.Norm(s.grad) <= goal && s.hasStoppedPaying(k, fall) {
			return
		}
	}
}

// hasStoppedPaying reports whether step k gained at most half of the mean gain so far
// (Nash and Sofer, Oper. Res. Lett. 9, 1990).
func (s *boxedCG) hasStoppedPaying(k int, fall float64) bool {
	return float64(k)*fall <= (s.first-s.value)/2
}

func (s *boxedCG) keepIfBest(x []float64) {
	if s.value < s.best {
		s.best = s.value
		copy(x, s.y)
	}
}

func (s *boxedCG) multiply(dst, v []float64) {
	s.level.MulHessian(dst, s.y, v)
	s.clearHeld(dst)
}

func (s *boxedCG) clearHeld(v []float64) {
	for j, isHeld := range s.held {
		if isHeld {
			v[j] = 0
		}
	}
}

// holdStrays puts the variables that are outside the box on their bounds, and reports whether there were any.
func (s *boxedCG) holdStrays() (found bool) {
	s.level.Term().Prox(s.inBox, s.y, 1)
	for j, v := range s.inBox {
		if v != s.y[j] && !s.held[j] {
			s.y[j] = v
			s.held[j] = true
			found = true
		}
	}
	return found
}
