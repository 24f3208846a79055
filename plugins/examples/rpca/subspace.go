// The answer has few singular vectors, so the coarse level is the same problem among the matrices
// L = W V' whose rows lie in a small subspace, with the orthonormal basis V. Since |L|_* = |W|_*,
// it is exact, and its variable W has a few columns where L has many.

package main

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
)

// subspaceModel is the coarse model. It needs no operator.
type subspaceModel struct{}

// Coarsen implements framework.CoarseModel.
func (subspaceModel) Coarsen(_ context.Context, fine framework.Level, _ framework.TransferOperator, _ int) (framework.Coarse, error) {
	switch l := fine.(type) {
	case *level:
		// The size at set-up is the most that the level may have.
		return &subspace{fine: l, basis: newMatrix(l.data.cols, l.data.cols), term: &nuclear{rows: l.data.rows}}, nil
	case *subspace:
		return nil, framework.ErrCoarsest
	}
	return nil, errors.New("the subspace model is for the problem rpca")
}

// subspace is the coarse level, and also the framework.Coarse that keeps it.
type subspace struct {
	fine  *level
	basis matrix // V
	term  *nuclear
	// wanted is the rank for which the solver needs room.
	wanted int
}

func (s *subspace) Level() framework.Level { return s }
func (s *subspace) Dim() int               { return s.fine.data.rows * s.basis.cols }
func (s *subspace) Term() framework.Term   { return s.term }
func (s *subspace) Lipschitz() float64     { return s.fine.Lipschitz() }

// point returns the L that w stands for.
func (s *subspace) point(w []float64) factored {
	left := shaped(s.fine.data.rows, w).trimmed()
	return factored{left, s.basis.leading(left.cols)}
}

// Eval implements framework.Level.
func (s *subspace) Eval(grad, w []float64) float64 {
	if grad == nil {
		return s.fine.evalFactored(nil, s.point(w))
	}
	f := s.fine.evalFactored(s.fine.work.entries, s.point(w))
	copy(grad, s.fine.work.times(s.basis).entries)
	return f
}

// Center implements framework.Coarse. The subspace has the rows of x, and as many directions
// again in which the gradient is large, with some to spare. Those come of one power step.
func (s *subspace) Center(_ context.Context, w, x []float64) error {
	const spare = 32 // One cycle is enough for any rank up to this.
	l := s.fine
	now := l.term.decompose(x)
	size := min(2*max(now.rank(), s.wanted)+spare, l.data.cols)

	l.Eval(l.work.entries, x)
	start := extend(now.rowSpace(), matrix{}, size)
	steepest := l.work.transposeTimes(l.work.times(start))
	s.basis = extend(now.rowSpace(), steepest, size)

	clear(w[:s.Dim()])
	copy(w, now.left.scaled(now.values).entries)
	return nil
}

// Lift implements framework.Coarse.
func (s *subspace) Lift(d, x, w []float64) {
	to := s.point(w)
	to.sweep(func(at int, piece []float64) float64 {
		floats.SubTo(d[at:][:len(piece)], piece, x[at:][:len(piece)])
		return 0
	})
	s.fine.term.expect(to.right)
	s.fine.lifted = true
}
