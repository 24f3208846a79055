package framework

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
)

// MAGMA is the multilevel accelerated gradient mirror descent algorithm
// (Hovhannisyan, Parpas and Zafeiriou, arXiv 1509.05715), with the cycle run
// from y rather than from the coupled point x.
//
// An iteration is a few cycles, each kept only if F did not rise, and then one
// step of AGM. So the O(1/k^2) bound of AGM holds for any coarse model, however
// bad. While cycles pay, an iteration takes up to 24; when they stop paying,
// they are tried ever more rarely.
type MAGMA struct {
	Cycle
	// Kappa, if positive, skips a cycle unless restriction keeps that share of the
	// gradient mapping, as in the paper. The test costs a gradient step.
	Kappa float64 `param:"kappa" help:"share of the gradient mapping that restriction must keep for a cycle (default: no test)"`
	// Restart drops the momentum after each iteration with a cycle that paid.
	// That often helps, and gives up the bound.
	Restart bool `param:"restart" help:"drop the momentum after a coarse step"`
	// Coupling is AGM, the default, or a proxy that runs AGM beside the data.
	Coupling Method
}

const (
	maxBurst = 24  // cycles in one iteration
	maxWait  = 256 // iterations between two cycles

	// A cycle pays if it halves the certificate. So do the next maxCredit, if
	// they do as much for F as cycleCost plain iterations. Without that limit
	// feeble cycles would pay for ever, since plain steps gain nothing while z
	// lags behind y.
	cycleCost, maxCredit = 8, 32
)

// Start implements Method.
func (m MAGMA) Start(ctx context.Context, l Level, x []float64, env Env) (Iterator, error) {
	if !(m.Kappa >= 0 && m.Kappa < 1) {
		return nil, fmt.Errorf("kappa is %v; it must lie between 0 and 1", m.Kappa)
	}
	if m.Coupling == nil {
		m.Coupling = AGM{}
	}
	if m.Levels == 1 {
		return m.Coupling.Start(ctx, l, x, env)
	}
	finest, err := m.setUp(ctx, l, env)
	if err != nil {
		return nil, err
	}
	mon := env.monitor
	return &magma{
		MAGMA: m, env: env, mon: mon, finest: finest, saved: NewVector(l),
		nest: mon.settings.Start == nil, burst: maxBurst, cycles: maxBurst, wait: 1,
		credit: maxCredit, target: mon.current.Certificate.Value / 2,
	}, nil
}

type magma struct {
	MAGMA
	env    Env
	mon    *monitor
	finest *stage
	agm    Iterator // nil until it is needed
	saved  []float64
	nest   bool // the nested start is still to come

	restarted bool // the momentum has been dropped, so z starts from y

	burst, cycles int // cycles in this iteration, and those left
	wait, steps   int // plain steps after them, and those taken
	misses        int // recent cycles that did not pay

	credit     int     // cycles that may still pay by F alone
	target     float64 // a certificate under this pays
	plainStart float64 // F before the plain steps
	plainGain  float64 // what each of the last ones did for F
}

func (m *magma) Advance(ctx context.Context, y []float64, r Request) (Progress, error) {
	if m.nest {
		m.nest = false
		copy(m.saved, y)
		if err := m.finest.nest(ctx, y); !errors.Is(err, errors.ErrUnsupported) {
			return m.keep(ctx, y, Progress{kind: KindNested}, err)
		}
	}
	if m.steps == m.wait {
		m.plainGain = (m.plainStart - r.Objective) / float64(m.steps)
		m.cycles, m.steps = m.burst, 0
	}
	if m.cycles > 0 && m.mon.result.Tried < m.mon.settings.MaxIterations {
		return m.cycle(ctx, y)
	}
	return m.couple(ctx, y, r)
}

func (m *magma) cycle(ctx context.Context, y []float64) (Progress, error) {
	result, before := &m.mon.result, m.mon.current
	result.Iterations, result.Tried = m.mon.done+1, result.Tried+1
	if m.Kappa > 0 && m.finest.transfer != nil {
		a := &m.mon.assessor
		if _, err := a.mapping(y); err != nil {
			return Progress{}, err
		}
		if linalg.Axpy(a.p, -1, y); !m.finest.sees(a.p, m.Kappa) {
			m.schedule(false)
			return Progress{kind: KindCycle, Unchanged: true, reason: "skipped: restriction keeps less than kappa of the gradient mapping"}, nil
		}
	}
	copy(m.saved, y)
	c, err := m.finest.cycle(ctx, y)
	p, err := m.keep(ctx, y, Progress{kind: KindCycle, Length: c.length, reason: c.reason}, err)
	if p.Length > 0 {
		result.Accepted++
	}
	m.schedule(m.paid(p.Length > 0, before))
	return p, err
}

// paid judges the cycle that has just ended, given the point before it.
func (m *magma) paid(accepted bool, before Assessment) bool {
	now := m.mon.current
	if now.Certificate.Value < m.target {
		m.target, m.credit = now.Certificate.Value/2, maxCredit
		return accepted && now.Certificate.Value < before.Certificate.Value
	}
	m.credit--
	return m.credit > 0 && accepted && before.Objective-now.Objective > cycleCost*max(0, m.plainGain)
}

// keep assesses y, and puts the saved point back if F rose. A cycle that
// the context cut short counts too: it may have been all of the solve so far.
func (m *magma) keep(ctx context.Context, y []float64, p Progress, err error) (Progress, error) {
	if err != nil && (ctx.Err() == nil || !errors.Is(err, ctx.Err())) {
		return Progress{}, err
	}
	a, err := m.mon.assessor.assess(y)
	if err == nil && NoWorse(m.finest.level, m.saved, y, m.mon.current.Objective, a.Objective) {
		m.mon.current, p.assessed = a, true
		return p, nil
	}
	copy(y, m.saved)
	return Progress{kind: p.kind, Unchanged: true, reason: "rejected: the objective rose"}, err
}

// schedule plans what follows a cycle.
func (m *magma) schedule(paid bool) {
	if paid {
		m.misses /= 4
	} else {
		m.misses++
	}
	// The wait grows slowly at first: a model may need several cycles to catch up.
	if m.wait = min(1+m.misses*m.misses/16, maxWait); !paid {
		m.cycles, m.burst = 0, 1
		return
	}
	if m.cycles--; m.cycles == 0 && m.wait == 1 {
		m.burst = min(2*m.burst+1, maxBurst)
	}
	if m.Restart {
		m.agm, m.restarted = nil, true
	}
}

func (m *magma) couple(ctx context.Context, y []float64, r Request) (p Progress, err error) {
	if m.agm == nil {
		z := y
		if !m.restarted { // The bound is in terms of the first point, so z starts there.
			z = m.saved
			m.mon.settings.first(m.finest.level, z)
		}
		if m.agm, err = m.Coupling.Start(ctx, m.finest.level, z, m.env); err != nil {
			return p, err
		}
	}
	if m.steps == 0 {
		m.plainStart = r.Objective
	}
	r.Iterations = min(r.Iterations, m.wait-m.steps)
	p, err = m.agm.Advance(ctx, y, r)
	m.steps += p.Iterations
	return p, err
}
