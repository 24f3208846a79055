package framework

import (
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// Classic is MAGMA as its paper has it (Hovhannisyan, Parpas and Zafeiriou,
// arXiv 1509.05715, section 3.2), for convex f with a Lipschitz gradient. An
// iteration is
//
//	alpha = 1/(2 eta) + sqrt(A / eta),   A = alpha^2 eta
//	x = t z + (1-t) y,                   t = 1/(alpha eta)
//	y = x + s d or prox(x), as the CoarseRule says
//	z = prox_alpha(z - alpha grad f(x))
//
// from A = 1/4L. The O(1/k^2) bound needs F(y) to be under the quadratic model of
// F at x with curvature eta. For a gradient step eta is L. For a coarse step it
// is predicted from the last one, and is smaller the better that step was. A step
// that falls short of the prediction is done again with eta = L, and one that
// falls short of that gives way to a gradient step.
//
// The Smoother, which the paper does not have, runs on the coarse levels alone.
type Classic struct {
	Cycle
	CoarseRule
	// Restart drops the momentum after each coarse step, and gives up the bound.
	Restart bool `param:"restart" help:"drop the momentum after a coarse step"`
}

// Start implements Method.
func (m Classic) Start(ctx context.Context, l Level, x []float64, env Env) (Iterator, error) {
	a, err := newAlternation(ctx, m.Cycle, m.CoarseRule, l, env)
	if err != nil {
		return nil, err
	}
	c := &classic{alternation: a, restart: m.Restart, z: slices.Clone(x), predicted: math.Inf(1)}
	return &alternating{alternation: a, method: c}, nil
}

type classic struct {
	*alternation
	restart bool
	held    int // gradient steps since L last rose

	z         []float64
	weight    float64 // A; 0 at a start
	predicted float64 // eta for the next coarse step
}

// schedule returns alpha, and eta raised to the least for which t <= 1.
func (c *classic) schedule(eta float64) (alpha, raised float64) {
	if c.weight == 0 {
		return 1 / eta, eta
	}
	eta = max(eta, 1/(4*c.weight))
	return 1/(2*eta) + math.Sqrt(c.weight/eta), eta
}

func (c *classic) locate(y []float64) { c.couple(y, c.step.L) }

func (c *classic) couple(y []float64, eta float64) {
	t := 1.0
	if c.weight > 0 {
		alpha, eta := c.schedule(eta)
		t = 1 / (alpha * eta)
	}
	couple(c.x, t, c.z, y)
	c.f = c.level.Eval(c.grad, c.x)
	if !linalg.IsFinite(c.f) && c.weight > 0 { // The momentum has left the domain of f.
		c.restartFrom(y)
		c.couple(y, eta)
	}
}

func (c *classic) restartFrom(y []float64) {
	copy(c.z, y)
	c.weight = 0
}

// commit ends an iteration whose step reached p.
func (c *classic) commit(y []float64, eta float64) {
	alpha, eta := c.schedule(eta)
	copy(y, c.p)
	proxGradient(c.z, c.term, c.z, alpha, c.grad)
	c.weight = alpha * alpha * eta
}

func (c *classic) gradient(y []float64) (distance float64, err error) {
	before := c.step.L
	c.held++
	if c.trustsL() {
		distance = c.untestedStep()
	} else {
		_, distance, err = c.step.Take(c.p, nil, c.x, c.grad, c.f)
	}
	if err != nil {
		return 0, err
	}
	if c.step.L != before {
		c.held = 0
	}
	c.commit(y, c.step.L)
	c.step.Relax()
	return distance, nil
}

// trustsL reports whether this step can do without a test of L, which takes a second
// evaluation. The curvature of a quadratic is the same everywhere, so once L has held for
// a while it is only sampled: too low a value soon turns the steps towards the direction
// that shows it.
func (c *classic) trustsL() bool {
	const probation, sampling = 16, 8
	return c.held > probation && c.held%sampling != 0 && linalg.IsFinite(c.f) && IsQuadratic(c.level)
}

// untestedStep sets p = prox(x), and returns how far that is from x.
func (c *classic) untestedStep() float64 {
	c.modelMinimum(c.p, c.step.L)
	return c.distance(c.p, c.x)
}

func (c *classic) coarse(ctx context.Context, y []float64) (Progress, error) {
	eta := c.step.L
	if c.predicted < eta && !c.restart {
		eta = c.predicted
		c.couple(y, eta)
	}
	step, after, err := c.coarseStep(ctx)
	if err != nil {
		return Progress{}, err
	}
	onPrediction := eta < c.step.L && step.length > 0
	if onPrediction && !(after <= c.demand(eta)) {
		c.finest.record(KindCorrection, c.x, correction{reason: "rejected: it fell short of the prediction"})
		eta = c.step.L
		c.couple(y, eta)
		step, after, err = c.coarseStep(ctx)
		if err != nil {
			return Progress{}, err
		}
	}
	done := c.settle(step, after, c.demand(eta))
	c.predicted = math.Inf(1)
	switch {
	case done.Unchanged:
	case c.restart:
		copy(y, c.p)
		c.restartFrom(y)
	default:
		c.predict(after)
		c.commit(y, eta)
	}
	return done, nil
}

// predict sets eta for the next coarse step, given the objective after this one. What the
// model promises goes as 1/eta, so eta could have been smaller by the factor by which the
// step beat it.
func (c *classic) predict(after float64) {
	const margin = 4 // A step that falls short is done twice, so ask for much less.
	before := c.f + c.term.Value(c.x)
	promised := before - c.promise(c.step.L)
	guess := margin * c.step.L * promised / (before - after)
	if guess > 0 {
		c.predicted = guess
	}
}

// demand returns the objective that a step must reach to count with this eta.
func (c *classic) demand(eta float64) float64 {
	_, eta = c.schedule(eta)
	return c.promise(eta)
}
