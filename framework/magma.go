package framework

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// MAGMA is the multilevel accelerated gradient mirror descent algorithm
// (Hovhannisyan, Parpas and Zafeiriou, arXiv 1509.05715), with the cycle run
// from y rather than from the coupled point x.
//
// An iteration is a few cycles, each kept only if F did not rise, and then one
// step of AGM. So the O(1/k^2) bound of AGM holds for any coarse model, however
// bad. While cycles pay, an iteration takes up to 24. Those that do not pay get
// a sixth of the work at first, and in the end a fiftieth.
type MAGMA struct {
	Cycle
	// Kappa, if positive, skips a cycle unless restriction keeps that share of the
	// gradient mapping, as in the paper. The test costs a gradient step.
	Kappa float64 `param:"kappa" help:"share of the gradient mapping that restriction must keep for a cycle (default: no test)"`
	// Restart drops the momentum after each iteration with a cycle that paid.
	// That often helps, and gives up the bound.
	Restart bool `param:"restart" help:"drop the momentum after a coarse step"`
	// Euclidean ignores the geometry of a Mirrored term: the Coupling is then a Euclidean AGM.
	Euclidean bool `param:"euclidean" help:"take Euclidean mirror steps even if the term has a geometry of its own"`
	// Coupling is AGM, the default, or a proxy that runs AGM beside the data.
	Coupling Method
}

// Start implements Method.
func (m MAGMA) Start(ctx context.Context, l Level, x []float64, env Env) (Iterator, error) {
	if !(m.Kappa >= 0 && m.Kappa < 1) {
		return nil, fmt.Errorf("kappa is %v; it must lie between 0 and 1", m.Kappa)
	}
	if m.Coupling == nil || m.Euclidean {
		m.Coupling = AGM{Euclidean: m.Euclidean}
	}
	if m.Levels == 1 {
		return m.Coupling.Start(ctx, l, x, env)
	}
	finest, err := m.setUp(ctx, l, env)
	if err != nil {
		return nil, err
	}
	mon := env.monitor
	mon.stop.motion.remaining = math.Inf(1) // until a cycle has shown otherwise
	return &magma{
		MAGMA: m, env: env, mon: mon, finest: finest, saved: NewVector(l),
		nest: mon.settings.Start == nil, schedule: newSchedule(mon.current.Certificate.Value),
	}, nil
}

type magma struct {
	MAGMA
	env      Env
	mon      *monitor
	finest   *stage
	schedule schedule
	agm      Iterator // nil until it is needed
	saved    []float64

	nest      bool // the nested start is still to come
	restarted bool // the momentum has been dropped, so z starts from y
}

func (m *magma) Advance(ctx context.Context, y []float64, r Request) (Progress, error) {
	if m.nest {
		m.nest = false
		copy(m.saved, y)
		err := m.finest.nest(ctx, y)
		if !errors.Is(err, errors.ErrUnsupported) {
			return m.keep(ctx, y, Progress{kind: KindNested}, err)
		}
	}
	if m.schedule.cycleIsDue() && m.mon.result.Tried < m.mon.settings.MaxIterations {
		return m.cycle(ctx, y)
	}
	return m.couple(ctx, y, r)
}

// cycle tries one cycle, and tells the schedule how it went.
func (m *magma) cycle(ctx context.Context, y []float64) (Progress, error) {
	m.mon.beginCycle()
	before := m.mon.current.Objective
	workBefore := m.finest.work()
	copy(m.saved, y)
	p, err := m.attempt(ctx, y)
	if err != nil {
		return p, err
	}
	if p.Length > 0 {
		m.mon.result.Accepted++
	}
	if !m.mon.current.Certificate.IsProof() {
		m.mon.stop.motion.follow(m.saved, y)
	}
	work := max(visitWork, m.finest.work()-workBefore)
	stepGain := func() float64 { return m.mon.assessor.stepGain(y) }
	paid := m.schedule.afterCycle(work, m.outcome(before), stepGain)
	if paid && m.Restart {
		m.agm, m.restarted = nil, true
	}
	return p, nil
}

// attempt runs a cycle, unless the test of Kappa forbids it.
func (m *magma) attempt(ctx context.Context, y []float64) (Progress, error) {
	if m.Kappa > 0 && m.finest.transfer != nil {
		a := &m.mon.assessor
		if _, err := a.mapping(y); err != nil {
			return Progress{}, err
		}
		linalg.Axpy(a.p, -1, y)
		if !m.finest.sees(a.p, m.Kappa) {
			return unchanged(KindCycle, "skipped: restriction keeps less than kappa of the gradient mapping"), nil
		}
	}
	c, err := m.finest.cycle(ctx, y)
	return m.keep(ctx, y, Progress{kind: KindCycle, Length: c.length, reason: c.reason}, err)
}

// keep assesses y, and puts the saved point back if F rose or is undefined. A cycle
// that the context cut short counts too: it may have been all of the solve so far.
func (m *magma) keep(ctx context.Context, y []float64, p Progress, cycleErr error) (Progress, error) {
	cutShort := ctx.Err() != nil && errors.Is(cycleErr, ctx.Err())
	if cycleErr != nil && !cutShort {
		return Progress{}, cycleErr
	}
	a, err := m.mon.assessor.assess(y)
	if err == nil && NoWorse(m.finest.level, m.saved, y, m.mon.current.Objective, a.Objective) {
		p.assessed = true
		return p, m.mon.adopt(y, a)
	}
	copy(y, m.saved)
	if errors.Is(m.mon.explain(err), NumericalFailure) {
		return unchanged(p.kind, "rejected: the objective is not finite"), nil
	}
	return unchanged(p.kind, "rejected: the objective rose"), err
}

// outcome describes the iterate, given the objective before the last work.
func (m *magma) outcome(before float64) outcome {
	now := m.mon.current
	return outcome{gain: before - now.Objective, certificate: now.Certificate.Value, second: m.mon.stop.second()}
}

// couple takes plain steps.
func (m *magma) couple(ctx context.Context, y []float64, r Request) (p Progress, err error) {
	if m.agm == nil {
		m.agm, err = m.Coupling.Start(ctx, m.finest.level, m.firstZ(y), m.env)
		if err != nil {
			return p, err
		}
	}
	if !m.schedule.cycleIsDue() {
		r.Iterations = min(r.Iterations, m.schedule.stepsDue())
	}
	p, err = m.agm.Advance(ctx, y, r)
	if err == nil && !p.Unchanged {
		p.assessed = true
		err = m.mon.assess(y)
	}
	m.schedule.afterSteps(p.Iterations, m.outcome(r.Objective))
	return p, err
}

// firstZ returns where the momentum starts. The bound is in terms of the first point of the
// solve, so it is that, unless the momentum has been dropped.
func (m *magma) firstZ(y []float64) []float64 {
	if m.restarted {
		return y
	}
	m.mon.settings.first(m.finest.level, m.saved)
	return m.saved
}
