package framework

import "context"

// MISTA is the multilevel proximal gradient method (after Parpas, Luong, Rueckert
// and Rustem, "A multilevel proximal algorithm for large scale composite convex
// optimization"), for convex f with a Lipschitz gradient. It is Classic without
// momentum: each iteration is a coarse step or a proximal gradient step, as the
// CoarseRule says. A coarse step is kept only if it does what a gradient step is
// sure to do, so F falls at each iteration, and F - F* is O(1/k).
type MISTA struct {
	Cycle
	CoarseRule
}

// Start implements Method.
func (m MISTA) Start(ctx context.Context, l Level, _ []float64, env Env) (Iterator, error) {
	a, err := newAlternation(ctx, m.Cycle, m.CoarseRule, l, env)
	if err != nil {
		return nil, err
	}
	return &alternating{alternation: a, method: &mista{alternation: a, gradP: NewVector(l)}}, nil
}

type mista struct {
	*alternation
	gradP   []float64
	located bool // x is the iterate, and f and grad belong to it
}

func (m *mista) locate(y []float64) {
	if !m.located {
		copy(m.x, y)
		m.f = m.level.Eval(m.grad, m.x)
		m.located = true
	}
}

func (m *mista) gradient(y []float64) (distance float64, err error) {
	m.f, distance, err = m.step.Take(m.p, m.gradP, m.x, m.grad, m.f)
	if err != nil {
		return 0, err
	}
	m.x, m.p = m.p, m.x
	m.grad, m.gradP = m.gradP, m.grad
	copy(y, m.x)
	m.step.Relax()
	return distance, nil
}

func (m *mista) coarse(ctx context.Context, y []float64) (Progress, error) {
	step, after, err := m.coarseStep(ctx)
	if err != nil {
		return Progress{}, err
	}
	done := m.settle(step, after, m.promise(m.step.L))
	if !done.Unchanged {
		copy(y, m.p)
		m.located = false
	}
	return done, nil
}
