package levels

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// Path solves a linear model under a sequence of terms, each close to the last, such as
// falling penalties. It is the Support model with its work shared: one subset of the
// columns serves several terms, the solver keeps its Gram matrix throughout, and one pass
// over A checks all of those answers (Qian et al., PLoS Genetics 16, 2020).
//
// Least squares with far more rows than columns makes only one pass, for its Gram matrix.
type Path struct {
	// Level has its term changed.
	Level    *linear.Level
	Operator framework.TransferOperator
	Solver   framework.CoarseSolver
	// Term returns term k, from 0, of Count.
	Term  func(k int) framework.Term
	Count int

	on      *linear.Level // Level, or the small problem that stands for it
	small   *compressed
	support supportModel
	solve   framework.Step

	// The gradients at the support's point, and at the point before that.
	gradient, earlier []float64
	trials            []trial
	batch             int // terms to try on the next subset
	calls             int // of the solver for each of them
	failures          int
	xH                []float64
}

// trial is an answer on the subset.
type trial struct {
	xH       []float64
	fit      linear.Fit
	gradient []float64
}

// Advance solves under term k and some of those after it. It calls visit, in order, with
// each answer whose duality gap is within the tolerance; visit must not keep or change x.
// If it visits none, term k needs a full solve.
func (p *Path) Advance(ctx context.Context, k int, tolerance float64, visit func(x []float64, a framework.Assessment)) error {
	// It gives up on a term after this many subsets, and on the path after this many terms.
	const mostRounds, mostFailures = 30, 2
	if p.failures >= mostFailures {
		return nil
	}
	if p.on == nil {
		small := compress(p.Level, p.Term(k), p.Count-k)
		if err := p.start(ctx, small); err != nil {
			return err
		}
	}
	for round := 0; round < mostRounds && p.calls <= mostCalls; round++ {
		trials, err := p.try(ctx, k)
		if err != nil {
			return err
		}
		passed := p.check(trials, k, tolerance, visit)
		if passed > 0 {
			return nil
		}
	}
	p.calls = 1
	if p.small != nil { // Its rounding may be the cause.
		p.on = nil
		if err := p.start(ctx, nil); err != nil {
			return err
		}
		return p.Advance(ctx, k, tolerance, visit)
	}
	p.failures++
	return nil
}

const (
	// mostCalls is how often the solver may be called for one trial, before the term counts as too hard.
	mostCalls = 8
	// A batch has up to this many terms, and up to this many numbers in its trials.
	firstBatch, largestBatch, batchRoom = 6, 24, 1 << 22
)

// start begins where the level was last, on small unless that is nil.
func (p *Path) start(ctx context.Context, small *compressed) error {
	p.batch = firstBatch
	p.calls = 1
	p.small = small
	p.on = p.Level
	if small != nil {
		p.on = small.level
	}
	coarse, err := Support{}.Coarsen(ctx, p.on, p.Operator, 1)
	if err != nil {
		return err
	}
	n := p.on.Dim()
	p.support = *coarse.(*supportModel)
	p.trials = nil
	p.earlier = nil
	p.gradient = make([]float64, n)
	p.xH = make([]float64, n)
	// No l1 solution needs more columns than A has rows.
	last := p.Level.Point()
	if linalg.Nonzeros(last) <= len(p.Level.Linear().B) {
		copy(p.support.point, last)
	}
	if math.IsInf(p.on.Term().Value(p.support.point), 1) {
		project(p.on.Term(), p.support.point)
	}
	p.on.Leading(p.gradient, p.support.point)
	p.solve, err = p.Solver.SolveOn(coarse.Level())
	return err
}

// try chooses a subset, solves on it under a batch of terms from k, and finds the gradients.
func (p *Path) try(ctx context.Context, k int) ([]trial, error) {
	m, s := p.on.Linear(), &p.support
	n := p.on.Dim()
	count := min(p.batch, p.Count-k, trialsThatFit(len(m.B), n))
	for len(p.trials) < count {
		p.trials = append(p.trials, trial{gradient: make([]float64, n)})
	}
	var xH []float64
	var fits []*linear.Fit
	var gradients [][]float64
	for i := range count {
		err := p.on.SetTerm(p.Term(k + i))
		if err == nil && i == 0 {
			xH, err = p.choose(ctx, count)
		}
		if err != nil {
			return nil, err
		}
		s.coarse.restrictTerm(m.Term, p.on.Term(), s.index, n)
		for range p.calls {
			if _, err := p.solve(ctx, xH); err != nil {
				return nil, err
			}
		}
		t := &p.trials[i]
		t.xH = append(t.xH[:0], xH...)
		t.fit.At(&s.coarse.model, xH)
		fits = append(fits, &t.fit)
		gradients = append(gradients, t.gradient)
	}
	m.LeadingEach(gradients, fits, s.index)
	return p.trials[:count], ctx.Err()
}

// trialsThatFit returns how many the batchRoom holds, and at least one.
func trialsThatFit(rows, columns int) int {
	const vectorsAFit = 3 // the fitted values, with their slopes and curvatures
	return max(1, batchRoom/(vectorsAFit*rows+columns))
}

// choose ranks the columns by their gradients now, or as those are heading over the given
// number of terms, whichever is larger. It returns the point on the subset.
func (p *Path) choose(ctx context.Context, terms int) ([]float64, error) {
	m, s := p.on.Linear(), &p.support
	copy(s.scores, p.gradient)
	for j, before := range p.earlier {
		now := p.gradient[j]
		if before == 0 || now == 0 {
			continue // It may have been left out: see linear.Model.Leading.
		}
		ahead := now + (now-before)*float64(terms-1)/2
		if math.Abs(ahead) > math.Abs(now) {
			s.scores[j] = ahead
		}
	}
	penalty := m.Term.Near(s.point)
	s.score(&penalty)
	if err := s.choose(ctx, &penalty, p.xH); err != nil {
		return nil, err
	}
	s.coarse.restrict(m, p.on.Term(), s.index, len(s.point))
	return p.xH[:len(s.index)], nil
}

// check visits the trials up to the first that is not certified, where the next subset
// will start. It returns their number.
func (p *Path) check(trials []trial, k int, tolerance float64, visit func([]float64, framework.Assessment)) (passed int) {
	s := &p.support
	for i := range trials {
		t := &trials[i]
		for place, j := range s.index {
			s.point[j] = t.xH[place]
		}
		spare := linalg.Resize(p.earlier, len(p.gradient))
		p.earlier = p.gradient
		p.gradient = t.gradient
		t.gradient = spare
		a, err := p.certify(k+i, t)
		if err != nil || !(a.Certificate.Value <= tolerance) {
			if !p.lacksColumns() {
				p.calls++
			}
			p.batch = max(1, min(p.batch, i+1))
			return i
		}
		visit(s.point, a)
	}
	p.batch = min(largestBatch, p.batch+firstBatch/2)
	return len(trials)
}

func (p *Path) certify(k int, t *trial) (framework.Assessment, error) {
	if err := p.on.SetTerm(p.Term(k)); err != nil {
		return framework.Assessment{}, err
	}
	p.on.Assume(p.support.point, &t.fit, p.gradient)
	a, err := p.on.Certify(p.support.point)
	if p.small != nil {
		a.Certificate.Value += p.small.doubt(p.support.point, a.Objective)
	}
	return a, err
}

// lacksColumns reports whether one outside the subset violates its optimality condition.
func (p *Path) lacksColumns() bool {
	s := &p.support
	penalty := p.on.Linear().Term.Near(s.point)
	penalty.Scores(s.scores, p.gradient)
	for _, j := range s.index {
		s.scores[j] = 0
	}
	return floats.Max(s.scores) > 1
}
