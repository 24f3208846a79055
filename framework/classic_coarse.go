package framework

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// CoarseRule says when Classic and MISTA take a coarse step from x, and how long
// it is. With F_mu the smoothed objective, they try one if
//
//	|R grad F_mu(x)| > Kappa |R| |grad F_mu(x)|
//
// and either x has moved by Theta times its norm since the last one, or Kd
// gradient steps have passed. Its length is the first of S0, S0 Tau, S0 Tau^2, ...
// with F_mu(x + s d) <= F_mu(x) + C s <d, grad F_mu(x)>.
//
// Under a model that is not Smoothed, Kappa plays no part, and the line search is
// that of the cycle.
type CoarseRule struct {
	Kappa float64 `param:"kappa" help:"share of the gradient that restriction must keep for a coarse step (default 0.8)"`
	Theta float64 `param:"theta" help:"relative distance from the last coarse step that allows another (default 0.1)"`
	Kd    int     `param:"kd" help:"gradient steps that allow another coarse step (default 30)"`
	Tau   float64 `param:"tau" help:"factor by which the line search shortens a coarse step (default 0.95)"`
	S0    float64 `param:"s0" help:"first length that the line search tries (default 10)"`
	C     float64 `param:"c" help:"share of the predicted decrease that the line search demands (default 0.5)"`
}

// complete fills in the defaults and checks the ranges.
func (r CoarseRule) complete() (CoarseRule, error) {
	r = CoarseRule{cmp.Or(r.Kappa, 0.8), cmp.Or(r.Theta, 0.1), cmp.Or(r.Kd, 30), cmp.Or(r.Tau, 0.95), cmp.Or(r.S0, 10), cmp.Or(r.C, 0.5)}
	inf := math.Inf(1)
	for _, p := range []struct {
		name         string
		value, limit float64
	}{{"kappa", r.Kappa, 1}, {"theta", r.Theta, inf}, {"kd", float64(r.Kd), inf}, {"tau", r.Tau, 1}, {"s0", r.S0, inf}, {"c", r.C, 1}} {
		if !(p.value > 0 && p.value < p.limit) {
			return r, fmt.Errorf("%s is %v; it must lie strictly between 0 and %v", p.name, p.value, p.limit)
		}
	}
	return r, nil
}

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

	last  []float64 // x at the last coarse step; nil before the first
	since int       // gradient steps after it
	rest  int       // those still to take before the next test
	wait  int       // the rest that followed the last failure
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
	if copy(a.smoothGrad, a.grad); a.smooth == nil {
		return 0
	}
	return a.smooth.Smoothed(a.smoothGrad, a.x, a.mu)
}

// due reports whether to try a coarse step from x.
func (a *alternation) due() bool {
	if a.finest.next == nil || a.rest > 0 {
		return false
	}
	if a.last != nil && a.since < a.Kd && linalg.Norm(floats.SubTo(a.work, a.x, a.last)) <= a.Theta*linalg.Norm(a.last) {
		return false
	}
	if a.mu == 0 {
		return true
	}
	a.smoothGradient()
	if a.finest.sees(a.smoothGrad, a.Kappa) {
		return true
	}
	// The test costs a good part of a step, so it thins out while it fails.
	a.rest = min(1+a.since/16, a.Kd)
	return false
}

// coarseStep sets p to the end of a coarse step from x, and returns F there. A
// correction of length 0 has no p.
func (a *alternation) coarseStep(ctx context.Context) (c correction, after float64, err error) {
	s := a.finest
	s.visit(a.x)
	if c, err = s.direction(ctx, a.x); err != nil || c.skipped {
		return c, 0, err
	}
	if a.smooth != nil {
		c.length = a.armijo(s.d)
		move(a.level, a.p, a.x, c.length, s.d)
	} else {
		copy(a.p, a.x)
		c.length, err = s.search(a.p)
	}
	if c.length == 0 || err != nil {
		return correction{reason: "rejected: no descent along the coarse direction"}, 0, err
	}
	return c, objective(a.level, a.p), nil
}

// armijo returns the length of the step along d, or 0. It overwrites p.
func (a *alternation) armijo(d []float64) float64 {
	gMu := a.smoothGradient()
	slope, slopeF := linalg.Dot(a.smoothGrad, d), linalg.Dot(a.grad, d)
	if !(slope < 0) {
		return 0
	}
	// Along a line a quadratic is known from one evaluation.
	quadratic, curvature := IsQuadratic(a.level), 0.0
	if quadratic {
		a.level.Eval(a.work, floats.AddTo(a.p, a.x, d))
		curvature = linalg.Dot(a.work, d) - slopeF
	}
	// F_mu is convex, so the lengths that pass form an interval, and bisection
	// finds the one at which backtracking would stop.
	length := func(j int) float64 { return a.S0 * math.Pow(a.Tau, float64(j)) }
	trials := 1 + int(min(1<<30, math.Log(min(1, 1e-4/a.S0))/math.Log(a.Tau)))
	j := sort.Search(trials, func(j int) bool {
		s := length(j)
		floats.AddScaledTo(a.p, a.x, s, d)
		rise := s * (slopeF + s/2*curvature)
		if !quadratic {
			rise = a.level.Eval(nil, a.p) - a.f
		}
		return rise+(a.smooth.Smoothed(nil, a.p, a.mu)-gMu) <= a.C*s*slope
	})
	if j == trials {
		return 0
	}
	return length(j)
}

// promise returns the least value of the model of F at x with curvature eta,
//
//	f(x) + <grad f(x), u - x> + eta |u - x|^2 / 2 + g(u).
//
// With eta = L, a gradient step is sure to reach it.
func (a *alternation) promise(eta float64) float64 {
	u := floats.AddScaledTo(a.work, a.x, -1/eta, a.grad)
	a.term.Prox(u, u, 1/eta)
	g := a.term.Value(u)
	linalg.Axpy(u, -1, a.x)
	return a.f + linalg.Dot(a.grad, u) + eta/2*linalg.Dot(u, u) + g
}

// settle closes a coarse step, and keeps it if it made good the promise. After
// a failure it lets ever more gradient steps pass, since near a solution the
// smoothed problem has nothing more to say about the true one.
func (a *alternation) settle(c correction, after, promise float64) Progress {
	if c.length > 0 && !(after <= promise) {
		c = correction{reason: "rejected: a gradient step does better"}
	}
	a.finest.record(KindCorrection, a.x, c)
	a.last, a.since = append(a.last[:0], a.x...), 0
	if c.length == 0 {
		a.wait = min(max(2*a.wait, 4), 1<<20)
		a.rest = a.wait
		return Progress{kind: KindCycle, Unchanged: true, reason: c.reason}
	}
	a.wait /= 2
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
			mon := a.finest.mon
			a.pending, mon.result.Iterations, mon.result.Tried = false, mon.done+1, mon.result.Tried+1
			return a.method.coarse(ctx, y)
		}
		if done.Mapping, err = a.method.gradient(y); err != nil {
			return done, err
		}
		a.since, a.rest = a.since+1, max(0, a.rest-1)
		if done.Iterations, done.Length = done.Iterations+1, 1/a.step.L; done.Mapping < r.Mapping {
			break
		}
	}
	return done, nil
}
