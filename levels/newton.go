package levels

import (
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/newton"
	"github.com/magma-opt/magma/levels/quadratic"
)

// Newton is the coarse model for any level with a separable term: the damped quadratic
// model of f at the current point. It needs only Eval, and gains from what else the
// level offers.
//
// If the Hessian is sparse, the coarse level is a box QP, under which Truncated makes
// the further levels with the given operator. The matrix comes from a
// framework.SparseHessian, or else from a few gradients, on the grid or the graph of a
// framework.Structured level. Without either, the variables are tried as a line.
//
// Otherwise the coarse level is the last. It has the variables that are off their kinks and
// bounds, and each product with its Hessian costs one gradient.
//
// smoothers.Auto is the smoother and the solver that suits all of these levels.
type Newton struct {
	MatrixFree bool `param:"matrix-free" help:"use products with the Hessian even if it is sparse"`
}

// Coarsen implements framework.CoarseModel.
func (m Newton) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	if op.Uses().Scores {
		return nil, errors.New("the newton model has no scores for the operator to rank variables by")
	}
	if _, err := quadratic.Of(fine); err == nil { // It is its own quadratic model.
		return Truncated{}.Coarsen(ctx, fine, op, depth)
	}
	if newton.IsLast(fine) {
		return nil, framework.ErrCoarsest
	}
	g, ok := terms.AsSeparable(fine.Term())
	if !ok {
		return nil, errors.New("the newton model needs a stock term, or one that is a terms.Separable")
	}
	return newton.New(fine, g, m.MatrixFree)
}
