package smoothers

import (
	"cmp"
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
)

// ProxGradient is the proximal gradient method, or ISTA (Beck and Teboulle,
// SIAM J. Imaging Sci. 2, 2009), for convex f with a Lipschitz gradient:
//
//	x = prox(x - grad f(x) / L)
//
// with L found by backtracking. F falls at each step, and F - F* is O(1/k).
//
// It is a framework.Method, a Smoother and a CoarseSolver. As a Method it is
// stopped by the solve, and ignores its parameters.
type ProxGradient struct {
	// Steps is the most to take in one call.
	Steps int `param:"steps" help:"most steps in one call (default 2 as a smoother, 50 as a coarse solver)"`
	// Tolerance ends a call once |x - prox(x)| is this fraction of its first value.
	Tolerance float64 `param:"tol" help:"end a call when the gradient mapping has fallen by this factor (default 1e-3)"`
}

// Start implements framework.Method.
func (ProxGradient) Start(_ context.Context, l framework.Level, x []float64, _ framework.Env) (framework.Iterator, error) {
	return startDescent(l, x, noMomentum)
}

// SmoothOn implements framework.Smoother.
func (p ProxGradient) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	return p.smoothing(l, noMomentum)
}

// SolveOn implements framework.CoarseSolver.
func (p ProxGradient) SolveOn(l framework.Level) (framework.Step, error) {
	return p.solving(l, noMomentum)
}

func (p ProxGradient) smoothing(l framework.Level, m momentum) (pre, post framework.Step, err error) {
	const defaultSteps = 2
	p.Steps = cmp.Or(p.Steps, defaultSteps)
	step, err := p.solving(l, m)
	return step, step, err
}

func (p ProxGradient) solving(l framework.Level, m momentum) (framework.Step, error) {
	switch {
	case p.Steps < 0:
		return nil, fmt.Errorf("steps is %d; it must be positive", p.Steps)
	case !(p.Tolerance >= 0 && p.Tolerance < 1):
		return nil, fmt.Errorf("tol is %v; it must lie between 0 and 1", p.Tolerance)
	}
	const defaultSteps, defaultTolerance = 50, 1e-3
	steps := cmp.Or(p.Steps, defaultSteps)
	tolerance := cmp.Or(p.Tolerance, defaultTolerance)
	d := newDescent(l, m)
	return func(ctx context.Context, x []float64) (int, error) { return d.improve(ctx, x, steps, tolerance) }, nil
}
