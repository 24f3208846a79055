package framework

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// alternation is what Classic and MISTA share: from a point x, either a coarse
// step or a gradient step to p.
type alternation struct {
	CoarseRule
	finest *stage
	level  Level
	term   Term
	step   *ProxStep

	x, grad, p []float64
	f          float64 // at x
	work       []float64

	smooth     Smoothable // nil unless the model is Smoothed and g can be
	mu         float64
	smoothGrad []float64 // of F_mu at x

	last   []float64 // x at the last coarse step; nil before the first
	pacing pacing
}

func newAlternation(ctx context.Context, c Cycle, rule CoarseRule, l Level, env Env) (*alternation, error) {
	rule, err := rule.complete()
	if err != nil {
		return nil, err
	}
	finest, err := c.setUp(ctx, l, env)
	if err != nil {
		return nil, err
	}
	a := &alternation{
		CoarseRule: rule, finest: finest, level: l, term: l.Term(), step: NewProxStep(l),
		x: NewVector(l), grad: NewVector(l), p: NewVector(l), work: NewVector(l),
	}
	if model, ok := finest.coarse.(Smoothed); ok {
		a.mu = model.Width()
	}
	if g, ok := a.term.(Smoothable); ok && a.mu > 0 && g.Curvature(a.mu) > 0 {
		a.smooth = g
	}
	a.smoothGrad = make([]float64, l.Dim())
	return a, nil
}

// smoothGradient sets smoothGrad, and returns g_mu(x).
func (a *alternation) smoothGradient() float64 {
	copy(a.smoothGrad, a.grad)
	if a.smooth == nil {
		return 0
	}
	return a.smooth.Smoothed(a.smoothGrad, a.x, a.mu)
}

// due reports whether to try a coarse step from x.
func (a *alternation) due() bool {
	if a.finest.next == nil || a.pacing.rest > 0 || a.nearLast() {
		return false
	}
	if a.mu == 0 {
		return true
	}
	a.smoothGradient()
	if a.finest.sees(a.smoothGrad, a.Kappa) {
		return true
	}
	a.pacing.afterFailedTest(a.Kd)
	return false
}

// nearLast reports whether the last coarse step is too recent, both in steps and in distance.
func (a *alternation) nearLast() bool {
	if a.last == nil || a.pacing.since >= a.Kd {
		return false
	}
	return a.distance(a.x, a.last) <= a.Theta*linalg.Norm(a.last)
}

// distance returns |u - v|. It overwrites work.
func (a *alternation) distance(u, v []float64) float64 {
	floats.SubTo(a.work, u, v)
	return linalg.Norm(a.work)
}

// coarseStep sets p to the end of a coarse step from x, and returns F there. A
// correction of length 0 has no p.
func (a *alternation) coarseStep(ctx context.Context) (c correction, after float64, err error) {
	s := a.finest
	s.visit(a.x)
	c, err = s.direction(ctx, a.x)
	if err != nil || c.skipped {
		return c, 0, err
	}
	if a.smooth != nil {
		c.length = a.armijo(s.d)
		move(a.level, a.p, a.x, c.length, s.d)
	} else {
		copy(a.p, a.x)
		c.length, _, err = s.search(a.p)
	}
	if c.length == 0 || err != nil {
		return correction{reason: "rejected: no descent along the coarse direction"}, 0, err
	}
	return c, objective(a.level, a.p), nil
}

// armijo returns the length of the step along d, or 0. It overwrites p.
func (a *alternation) armijo(d []float64) float64 {
	gMu := a.smoothGradient()
	slope := linalg.Dot(a.smoothGrad, d)
	if !(slope < 0) {
		return 0
	}
	// Along a line a quadratic is known from one evaluation.
	quadratic := IsQuadratic(a.level)
	slopeF := linalg.Dot(a.grad, d)
	curvature := 0.0
	if quadratic {
		floats.AddTo(a.p, a.x, d)
		a.level.Eval(a.work, a.p)
		curvature = linalg.Dot(a.work, d) - slopeF
	}
	return a.firstLength(func(s float64) bool {
		floats.AddScaledTo(a.p, a.x, s, d)
		riseF := s * (slopeF + s/2*curvature)
		if !quadratic {
			riseF = a.level.Eval(nil, a.p) - a.f
		}
		riseG := a.smooth.Smoothed(nil, a.p, a.mu) - gMu
		return riseF+riseG <= a.C*s*slope
	})
}

// modelMinimum sets u to the minimiser of the model of F at x with curvature eta,
//
//	f(x) + <grad f(x), u - x> + eta |u - x|^2 / 2 + g(u).
func (a *alternation) modelMinimum(u []float64, eta float64) {
	floats.AddScaledTo(u, a.x, -1/eta, a.grad)
	a.term.Prox(u, u, 1/eta)
}

// promise returns the least value of that model. With eta = L, a gradient step is sure
// to reach it.
func (a *alternation) promise(eta float64) float64 {
	u := a.work
	a.modelMinimum(u, eta)
	g := a.term.Value(u)
	linalg.Axpy(u, -1, a.x)
	return a.f + linalg.Dot(a.grad, u) + eta/2*linalg.Dot(u, u) + g
}

// settle closes a coarse step, and keeps it if it made good the promise.
func (a *alternation) settle(c correction, after, promise float64) Progress {
	if c.length > 0 && !(after <= promise) {
		c = correction{reason: "rejected: a gradient step does better"}
	}
	a.finest.record(KindCorrection, a.x, c)
	a.last = append(a.last[:0], a.x...)
	a.pacing.afterCoarseStep(c.length != 0)
	if c.length == 0 {
		return unchanged(KindCycle, c.reason)
	}
	a.finest.mon.result.Accepted++
	return Progress{kind: KindCycle, Iterations: 1, Length: c.length}
}

// alternator is the part of an iteration in which Classic and MISTA differ.
type alternator interface {
	// locate sets x, and f and grad there, for the iterate y.
	locate(y []float64)
	// coarse tries a coarse step in place of a gradient step. Both leave the next iterate in y.
	coarse(ctx context.Context, y []float64) (Progress, error)
	gradient(y []float64) (distance float64, err error)
}

// alternating is the Iterator of an alternator. Each coarse step is a call of
// its own, and so an event of its own.
type alternating struct {
	*alternation
	method  alternator
	pending bool // a coarse step is due at x
}

func (a *alternating) Advance(ctx context.Context, y []float64, r Request) (done Progress, err error) {
	for done.Iterations < r.Iterations && ctx.Err() == nil {
		if !a.pending {
			a.method.locate(y)
			a.pending = a.step.L > 0 && linalg.IsFinite(a.f) && a.due()
		}
		if a.pending && done.Iterations > 0 {
			break
		}
		if a.pending {
			a.pending = false
			a.finest.mon.beginCycle()
			return a.method.coarse(ctx, y)
		}
		done.Mapping, err = a.method.gradient(y)
		if err != nil {
			return done, err
		}
		a.pacing.afterGradientStep()
		done.Iterations++
		done.Length = 1 / a.step.L
		if done.Mapping < r.Mapping {
			break
		}
	}
	return done, nil
}
