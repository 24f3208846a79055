package framework

import (
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// AGM is the accelerated method that couples a gradient step and a mirror step
// (Allen-Zhu and Orecchia, arXiv 1407.1537), for convex f with a Lipschitz
// gradient. Iteration k, from 0, is
//
//	x = t z + (1-t) y,                     t = 2/(k+2)
//	y = the better of y and prox(x)
//	z = prox_alpha(z - alpha grad f(x)),   alpha = (k+2)/2L
//
// and gives F(y_k) - F* <= 2 L |x_0 - x*|^2 / k^2. The proof needs only that F
// at the next y is at most F(prox(x)), so between calls of Advance the caller
// may replace y with any point that is no worse. MAGMA does.
//
// When L falls, k falls with its root, which keeps the invariant of the proof.
// Where x would leave the domain of f, the method starts again from y.
//
// A Mirrored term has the step of z taken in its own geometry. The bound is then
// 4 L V(x_0, x*) / k^2, with L in the term's norm: on a simplex, V is at most log n.
type AGM struct {
	// Euclidean ignores the geometry of a Mirrored term.
	Euclidean bool `param:"euclidean" help:"take Euclidean mirror steps even if the term has a geometry of its own"`
}

// Start implements Method.
func (m AGM) Start(_ context.Context, l Level, x []float64, _ Env) (Iterator, error) {
	a := &agm{level: l, step: NewProxStep(l), x: NewVector(l), grad: NewVector(l), p: NewVector(l)}
	if term, ok := l.Term().(Mirrored); ok && !m.Euclidean {
		a.momentum = newBregman(a, term, x)
	} else {
		a.momentum = &euclidean{agm: a, z: slices.Clone(x)}
	}
	return a, nil
}

// agm is the part of the method that is the same in any geometry.
type agm struct {
	level    Level
	step     *ProxStep
	momentum momentum

	x, grad []float64
	fx      float64
	p       []float64 // a candidate for the next y

	objective float64 // at y
	moved     bool    // y has changed in this call of Advance
}

// momentum is the sequence z, in one geometry.
type momentum interface {
	// lead comes before the gradient step. It sets x, and may improve y.
	lead(y []float64) error
	// follow comes after it, and ends the iteration.
	follow()
}

func (a *agm) Advance(ctx context.Context, y []float64, r Request) (Progress, error) {
	done := Progress{Unchanged: true}
	a.objective, a.moved = r.Objective, false
	for done.Iterations < r.Iterations && ctx.Err() == nil {
		if err := a.momentum.lead(y); err != nil {
			return done, err
		}
		fp, distance, err := a.step.Take(a.p, nil, a.x, a.grad, a.fx)
		if err != nil {
			return done, err
		}
		kept := a.offer(y, fp)
		done = Progress{Iterations: done.Iterations + 1, Length: 1 / a.step.L, Unchanged: !a.moved}
		if kept {
			done.Mapping = distance
		}
		a.momentum.follow()
		if distance < r.Mapping {
			break
		}
	}
	return done, nil
}

// locate sets x = t z + (1-t) y, with f and its gradient there.
func (a *agm) locate(t float64, z, y []float64) {
	couple(a.x, t, z, y)
	a.fx = a.level.Eval(a.grad, a.x)
}

// offer moves y to p, where f is fp, if that is no worse.
func (a *agm) offer(y []float64, fp float64) (kept bool) {
	after := fp + a.level.Term().Value(a.p)
	if !NoWorse(a.level, y, a.p, a.objective, after) {
		return false
	}
	copy(y, a.p)
	a.objective, a.moved = after, true
	return true
}

// euclidean is the momentum for the distance |u - z|^2 / 2. It shares L with the gradient step.
type euclidean struct {
	*agm
	k float64
	z []float64
}

func (e *euclidean) lead(y []float64) error {
	e.locate(2/(e.k+2), e.z, y)
	if !linalg.IsFinite(e.fx) { // The momentum has left the domain of f.
		e.k = 0
		copy(e.z, y)
		copy(e.x, y)
		e.fx = e.level.Eval(e.grad, e.x)
	}
	return nil
}

func (e *euclidean) follow() {
	alpha := (e.k + 2) / (2 * e.step.L)
	proxGradient(e.z, e.level.Term(), e.z, alpha, e.grad)
	fall := e.step.Relax()
	e.k = max(0, (e.k+2)*math.Sqrt(fall)-1)
}

// couple sets x = t z + (1-t) y.
func couple(x []float64, t float64, z, y []float64) {
	z, y = z[:len(x)], y[:len(x)]
	for i := range x {
		x[i] = y[i] + t*(z[i]-y[i])
	}
}
