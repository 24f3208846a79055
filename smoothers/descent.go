// ProxGradient and each kind of FISTA are one iteration, and differ only in their momentum.

package smoothers

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// momentum tells the methods of a descent apart.
type momentum int

const (
	noMomentum momentum = iota
	fullMomentum
	monotoneMomentum
	restartedMomentum
)

// sample is a point with f there and, where the method keeps it, the gradient.
type sample struct {
	at, grad []float64
	f        float64
}

func (s *sample) resize(n int) {
	s.at = linalg.Resize(s.at, n)
	s.grad = linalg.Resize(s.grad, n)
}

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
	d.term = d.level.Term()
	d.quadratic = framework.IsQuadratic(d.level)
	d.t = 1
	d.extrapolated = false
	copy(d.x.at, x)
	d.x.f = d.level.Eval(d.x.grad, x)
	d.objective = d.x.f + d.term.Value(x)
}

// iterate takes one step. It returns |y - prox(y)|, and whether x moved to prox(y).
func (d *descent) iterate() (distance float64, moved bool, err error) {
	from := d.origin()
	gradP := d.p.grad
	if d.momentum != noMomentum && !d.quadratic {
		gradP = nil // The next step is from y, whose gradient takes its own evaluation.
	}
	d.p.f, distance, err = d.step.Take(d.p.at, gradP, from.at, from.grad, from.f)
	if err != nil {
		return 0, false, err
	}
	d.length = 1 / d.step.L
	fall := d.step.Relax()
	moved = true
	if d.momentum == monotoneMomentum {
		moved = d.admit()
	}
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
		done.Iterations++
		done.Length = d.length
		done.Mapping = 0
		if moved {
			// A proximal gradient step is non-expansive, so this bounds |x - prox(x)|.
			done.Mapping = distance
			done.Unchanged = false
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
	const easing = 0.9
	d.step.L *= easing
	if framework.LipschitzOf(d.level) > 0 {
		d.step.L = 0 // The level's own bound is then read anew.
	}
	d.reset(x)
	if !linalg.IsFinite(d.x.f) {
		return 0, nil // A coarse model has started outside the domain of f, and its correction will be void.
	}
	before := d.objective
	goal := 0.0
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
	after := d.x.f + d.term.Value(d.x.at)
	if framework.NoWorse(d.level, x, d.x.at, before, after) {
		copy(x, d.x.at)
	}
	return taken, nil
}
