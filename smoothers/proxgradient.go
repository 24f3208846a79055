package smoothers

import (
	"cmp"
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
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
	p.Steps = cmp.Or(p.Steps, 2)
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
	d, steps, tolerance := newDescent(l, m), cmp.Or(p.Steps, 50), cmp.Or(p.Tolerance, 1e-3)
	return func(ctx context.Context, x []float64) (int, error) { return d.improve(ctx, x, steps, tolerance) }, nil
}

// sample is a point with f there and, where the method keeps it, the gradient.
type sample struct {
	at, grad []float64
	f        float64
}

func (s *sample) resize(n int) { s.at, s.grad = linalg.Resize(s.at, n), linalg.Resize(s.grad, n) }

// descent is the state of ProxGradient and of each kind of FISTA.
type descent struct {
	level    framework.Level
	step     *framework.ProxStep
	momentum momentum

	term      framework.Term
	quadratic bool
	x, y, p   sample  // the iterate, the point to step from, and prox(y)
	objective float64 // F(x), kept up only by the monotone method
	t         float64 // Nesterov's sequence
	length    float64 // of the last step

	extrapolated bool // y is set
}

func newDescent(l framework.Level, m momentum) *descent {
	d := &descent{level: l, step: framework.NewProxStep(l), momentum: m}
	d.resize(l.Dim())
	return d
}

func (d *descent) resize(n int) {
	d.x.resize(n)
	d.p.resize(n)
	if d.momentum != noMomentum {
		d.y.resize(n)
	}
}

func startDescent(l framework.Level, x []float64, m momentum) (framework.Iterator, error) {
	d := newDescent(l, m)
	d.reset(x)
	return d, nil
}

// reset starts again from x, on the level as it is now.
func (d *descent) reset(x []float64) {
	d.resize(len(x))
	d.term, d.quadratic, d.t = d.level.Term(), framework.IsQuadratic(d.level), 1
	d.extrapolated = false
	copy(d.x.at, x)
	d.x.f = d.level.Eval(d.x.grad, x)
	d.objective = d.x.f + d.term.Value(x)
}

// iterate takes one step. It returns |y - prox(y)|, and whether x moved to prox(y).
func (d *descent) iterate() (distance float64, moved bool, err error) {
	from, gradP := d.origin(), d.p.grad
	if d.momentum != noMomentum && !d.quadratic {
		gradP = nil
	}
	d.p.f, distance, err = d.step.Take(d.p.at, gradP, from.at, from.grad, from.f)
	if err != nil {
		return 0, false, err
	}
	d.length = 1 / d.step.L
	fall := d.step.Relax()
	moved = d.momentum != monotoneMomentum || d.admit()
	if d.momentum == restartedMomentum && d.turnsBack(from.at) {
		d.t = 1
	}
	if d.momentum != noMomentum {
		d.extrapolate(moved, fall)
	}
	if moved {
		d.x, d.p = d.p, d.x
	}
	return distance, moved, nil
}

// origin returns the sample to step from, with its value and gradient. It drops
// the momentum if that has left the domain of f.
func (d *descent) origin() *sample {
	switch {
	case !d.extrapolated:
		return &d.x
	case d.quadratic:
		return &d.y
	}
	d.y.f = d.level.Eval(d.y.grad, d.y.at)
	if linalg.IsFinite(d.y.f) {
		return &d.y
	}
	d.t = 1
	d.x.f = d.level.Eval(d.x.grad, d.x.at)
	return &d.x
}

// Advance implements framework.Iterator.
func (d *descent) Advance(ctx context.Context, x []float64, r framework.Request) (framework.Progress, error) {
	done := framework.Progress{Unchanged: true}
	for done.Iterations < r.Iterations && ctx.Err() == nil {
		distance, moved, err := d.iterate()
		if err != nil {
			return done, err
		}
		done.Iterations, done.Mapping, done.Length = done.Iterations+1, 0, d.length
		if moved {
			// A proximal gradient step is non-expansive, so this bounds |x - prox(x)|.
			done.Mapping, done.Unchanged = distance, false
		}
		if moved && distance < r.Mapping {
			break
		}
	}
	copy(x, d.x.at)
	return done, nil
}

// improve is the method as a framework.Step.
func (d *descent) improve(ctx context.Context, x []float64, steps int, tolerance float64) (taken int, err error) {
	// The level may have changed, so let the step grow again.
	d.step.L *= 0.9
	if framework.LipschitzOf(d.level) > 0 {
		d.step.L = 0
	}
	d.reset(x)
	if !linalg.IsFinite(d.x.f) {
		return 0, nil // A coarse model has started outside the domain of f, and its correction will be void.
	}
	before, goal := d.objective, 0.0
	for taken < steps && ctx.Err() == nil {
		distance, _, err := d.iterate()
		if err != nil {
			return taken, err
		}
		taken++
		slope := distance / d.length
		if taken == 1 {
			goal = tolerance * slope
		}
		if slope <= goal {
			break
		}
	}
	if framework.NoWorse(d.level, x, d.x.at, before, d.x.f+d.term.Value(d.x.at)) {
		copy(x, d.x.at)
	}
	return taken, nil
}
