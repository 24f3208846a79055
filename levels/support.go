package levels

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// Support is the coarse model for a linear model with a sparse solution: the same
// problem on a subset of the columns, which an operator picks in each cycle by how far
// each violates its optimality condition. The fine level then costs one pass over A a
// cycle. It takes any loss and any separable term: see package linear.
//
// The model follows a sparse point of its own, since the fine point may be dense: a
// random start, or the result of a gradient step. Under a linear.Sharp loss it also
// starts from a wider loss, which narrows from cycle to cycle.
type Support struct{}

// Coarsen implements framework.CoarseModel.
func (Support) Coarsen(_ context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	parent := asSubset(fine)
	if parent != nil && !parent.isMiddle {
		return nil, framework.ErrCoarsest
	}
	m, err := linear.Of(fine)
	if err != nil {
		return nil, fmt.Errorf("the support model: %w", err)
	}
	if !op.Uses().Scores {
		return nil, errors.New("the support model needs an operator that selects variables by their scores, such as support")
	}
	_, n := m.A.Dims()
	s := &supportModel{
		fine:   fine,
		parent: parent,
		op:     op,
		coarse: &subset{model: *m, term: fine.Term()},
		point:  make([]float64, n),
		scores: make([]float64, n),
	}
	const sparseOneIn = 10 // A matrix is sparse if it stores under one entry in this many.
	isSparse := m.A.Entries() < len(m.B)*n/sparseOneIn
	s.growsFast = isSparse && !m.IsQuadratic()
	s.coarse.model.Complete = nil
	s.coarse.target, s.coarse.isMiddle = subsetSize(m, parent, depth)
	return s, nil
}

// supportModel is Support under one level.
type supportModel struct {
	fine   framework.Level
	parent *subset // the fine level, unless that is the finest
	op     framework.TransferOperator
	coarse *subset

	point, scores []float64 // with an entry for each fine column
	index         []int     // the columns chosen, ascending; nil before the first cycle

	growsFast bool // see target

	band continuation
	fit  linear.Fit // where the fine level cannot be asked
}

func (s *supportModel) Level() framework.Level { return s.coarse.asLevel() }

// Cycles implements framework.Repeater. They are for a middle level.
func (s *supportModel) Cycles() int { return 8 }

func (s *supportModel) Center(ctx context.Context, xH, x []float64) error {
	m, err := linear.Of(s.fine)
	if err != nil {
		return err
	}
	loss, isSharp := m.Loss.(linear.Sharp)
	if isSharp && loss.Band() == 0 {
		return framework.Skip("skipped: a loss of width 0 is 0 everywhere")
	}
	s.follow(m, x, isSharp)
	model := *m
	if isSharp {
		model.Loss = s.band.current(m, &s.fit, s.point)
	}
	s.measureGradient(&model)
	penalty := m.Term.Near(s.point)
	used, unused := s.score(&penalty)
	if isSharp {
		model.Loss = s.band.next(loss, max(used, unused))
	}
	if s.parent != nil {
		// The solver under this level leaves a violation of about this much.
		const rounding = 1e-9
		if !s.parent.isFresh && unused <= 1+rounding {
			return framework.Skip("skipped: no further column violates its optimality condition")
		}
		s.parent.isFresh = false
	}
	if err := s.choose(ctx, &penalty, xH); err != nil {
		return err
	}
	isWidened := isSharp && s.band.width > loss.Band()
	model.Slack = s.slack(&penalty, unused, isWidened)
	s.coarse.restrict(&model, s.fine.Term(), s.index, len(s.point))
	return nil
}

// follow brings the model's point to x, if that is sparse and can be trusted.
func (s *supportModel) follow(m *linear.Model, x []float64, isSharp bool) {
	_, n := m.A.Dims()
	s.point = s.point[:n]
	s.scores = s.scores[:n]
	var isTrusted bool
	switch {
	case s.parent != nil: // A middle level's point is sparse already.
		isTrusted = true
	case s.index == nil:
		project(m.Term, s.point)
		isTrusted = s.isWorthStarting(m, x)
	default:
		isTrusted = !isSharp && linalg.Nonzeros(x) <= len(s.index)
	}
	if isTrusted {
		copy(s.point, x)
	}
}

// project moves x into the domain of g. A prox of next to no length does nothing else.
func project(g framework.Term, x []float64) { g.Prox(x, x, math.SmallestNonzeroFloat32) }

// isWorthStarting reports whether the fine point x is a better first point than the
// model's own. No l1 solution needs more columns than A has rows.
func (s *supportModel) isWorthStarting(m *linear.Model, x []float64) bool {
	used := linalg.Nonzeros(x[:len(s.point)])
	isTooDense := used > len(m.B) && len(m.Term.Near(s.point).L2) == 0
	if used == 0 || isTooDense {
		return false
	}
	s.fit.At(m, s.point)
	given := s.fine.Eval(nil, x) + s.fine.Term().Value(x)
	own := s.fit.Value + m.Term.Value(s.point)
	return given < own
}

// measureGradient sets s.scores to the gradient at the point, or to its leading entries.
// Where the level can be asked, it has them from its certificate.
func (s *supportModel) measureGradient(m *linear.Model) {
	_, isSharp := m.Loss.(linear.Sharp)
	level, leads := s.fine.(interface{ Leading(grad, x []float64) })
	switch {
	case isSharp || m.Complete != nil:
		s.fit.At(m, s.point)
		m.Leading(s.scores, &s.fit, s.point)
	case leads:
		level.Leading(s.scores, s.point)
	default:
		s.fine.Eval(s.scores, s.point)
	}
}

// unweighted is a score that only a column without a penalty has.
const unweighted = 1e50

// score turns the gradient into scores. It returns the highest of the columns in use
// and that of the others.
func (s *supportModel) score(p *terms.Penalty) (used, unused float64) {
	// Without the pull of a ridge, a column in use has the score 1 at its best.
	if len(p.L2) > 0 {
		for j, v := range s.point {
			if v != 0 {
				s.scores[j] += p.At(j).L2 * v
			}
		}
	}
	p.Scores(s.scores, s.scores)
	for j, v := range s.point {
		if v != 0 {
			used = max(used, s.scores[j])
			s.scores[j] = math.Inf(1)
		}
	}
	s.closeGroups(p)
	for _, score := range s.scores {
		if score > unused && !math.IsInf(score, 1) {
			unused = score
		}
	}
	return used, unused
}

// closeGroups marks the whole of each group that has a marked column.
func (s *supportModel) closeGroups(p *terms.Penalty) {
	for _, group := range p.Groups {
		highest := 0.0
		for _, j := range group {
			highest = max(highest, s.scores[j])
		}
		for _, j := range group {
			s.scores[j] = highest
		}
	}
}

// target returns the size of subset to ask for. Sparse columns that are not yet in use tend
// to be short, so many are worth taking, unless a Gram matrix is kept for them.
func (s *supportModel) target() int {
	const growth = 3
	if s.growsFast {
		return max(s.coarse.target, growth*linalg.Nonzeros(s.point))
	}
	return s.coarse.target
}

// choose asks the operator for columns, and sets xH to the point's entries there.
func (s *supportModel) choose(ctx context.Context, p *terms.Penalty, xH []float64) error {
	structure := framework.Structure{Size: len(s.scores), Scores: s.scores, Target: s.target()}
	t, err := framework.BuildTransfer(ctx, s.op, structure)
	if err != nil {
		return err
	}
	for k := range t.P.Cols {
		rows, _ := t.P.Column(k)
		if len(rows) != 1 {
			return fmt.Errorf("the support model needs an operator that selects: column %d of its matrix has %d entries, not 1", k, len(rows))
		}
		s.scores[rows[0]] = math.Inf(1)
	}
	s.closeGroups(p)
	s.index = s.index[:0]
	for j, score := range s.scores {
		if math.IsInf(score, 1) {
			xH[len(s.index)] = s.point[j]
			s.index = append(s.index, j)
		}
	}
	return nil
}

// slack returns the violation at which the coarse solve may end. While columns are still
// coming in, or the loss is a stage on the way, a rough answer will do.
func (s *supportModel) slack(p *terms.Penalty, unused float64, isWidened bool) float64 {
	const (
		ofWeight    = 0.1  // the most slack, as a share of the penalty's weight
		ofViolation = 0.02 // and as one of the worst violation among the other columns
	)
	weight := max(linalg.MaxNorm(p.L1), linalg.MaxNorm(p.GroupWeights))
	switch {
	case isWidened:
		return ofWeight * weight
	case s.band.width > 0 || len(s.index) == len(s.point) || unused > unweighted:
		return 0
	}
	return min(ofWeight, ofViolation*max(0, unused-1)) * weight
}

// Lift makes the coarse answer the point, and sets d to the way there from x.
func (s *supportModel) Lift(d, x, xH []float64) {
	for k, j := range s.index {
		s.point[j] = xH[k]
	}
	n := copy(d, s.point)
	m, err := linear.Of(s.fine)
	if err == nil && m.Complete != nil {
		z := linalg.Resize(s.fit.Z, len(m.B))
		s.coarse.model.A.MulVec(z, xH)
		m.Complete(d[n:], z)
	}
	linalg.Axpy(d, -1, x)
}
