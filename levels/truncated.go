package levels

import (
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels/internal/truncated"
	"github.com/magma-opt/magma/levels/quadratic"
)

// Truncated holds the variables that are on a bound, and corrects the others with
// no regard for the box. With T the diagonal matrix that is 0 at the former and 1
// at the latter, the coarse level is the unconstrained quadratic f(x + T P x_H).
// It needs a level that embeds a *quadratic.Level.
//
// It offers the nested start, from the problem with P'QP, P'c and averaged bounds.
//
// If three cycles on one Q do not cut the residual to an eighth, a fallback makes the
// corrections on the finest level: the method of smoothers.Direct, with conjugate
// gradients that are preconditioned by a second hierarchy from the same operator.
type Truncated struct {
	Cold  bool `param:"cold" help:"do not start from the solution of the coarser problem"`
	Plain bool `param:"plain" help:"keep to the cycles however slow they are, as when comparing operators"`
}

// A level of this size is cheaper to solve than to cycle on.
const truncatedCoarsest = 64

// Coarsen implements framework.CoarseModel.
func (m Truncated) Coarsen(ctx context.Context, l framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	fine, err := quadratic.Of(l)
	if err != nil {
		return nil, err
	}
	if op.Uses().Scores {
		return nil, errors.New("the truncated model has no scores for the operator to rank variables by")
	}
	if depth == 0 && (fine.Dim() <= truncatedCoarsest || truncated.BetterSolvedWhole(fine)) {
		return nil, framework.ErrCoarsest
	}
	structure := framework.StructureOf(l, op.Uses())
	transfer, err := framework.BuildTransfer(ctx, op, structure)
	if err != nil {
		return nil, err
	}
	if m.Plain {
		op = nil // Without an operator there is no fallback.
	}
	coarse, err := truncated.New(fine, transfer, op)
	if err == nil && m.Cold {
		coarse = struct{ framework.Coarse }{coarse} // no longer a framework.Nester
	}
	return coarse, err
}
