// The truncated coarse model is for a convex quadratic on a box. With a projected
// Gauss-Seidel smoother it gives truncated non-smooth Newton multigrid (Graeser and
// Kornhuber, J. Comput. Math. 27, 2009).

package levels

import (
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
	"github.com/magma-opt/magma/levels/internal/galerkin"
	"github.com/magma-opt/magma/levels/internal/stencil"
	"github.com/magma-opt/magma/levels/qp"
)

// Truncated holds the variables that are on a bound, and corrects the others with
// no regard for the box. With T the diagonal matrix that is 0 at the former and 1
// at the latter, the coarse level is the unconstrained quadratic f(x + T P x_H).
// It needs a level that embeds a *qp.Level.
//
// It offers the nested start, from the problem with P'QP, P'c and averaged bounds.
type Truncated struct {
	Cold bool `param:"cold" help:"do not start from the solution of the coarser problem"`
}

// A level of this size is cheaper to solve than to cycle on.
const truncatedCoarsest = 64

// Coarsen implements framework.CoarseModel.
func (m Truncated) Coarsen(ctx context.Context, l framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	fine, err := qp.Of(l)
	if err != nil {
		return nil, err
	}
	if op.Uses().Scores {
		return nil, errors.New("the truncated model has no scores for the operator to rank variables by")
	}
	above, inner := l.(*truncatedLevel)
	if depth == 0 && (fine.Dim() <= truncatedCoarsest || !inner && betterSolvedWhole(fine)) {
		return nil, framework.ErrCoarsest
	}
	transfer, err := framework.BuildTransfer(ctx, op, framework.StructureOf(l, op.Uses()))
	if err != nil {
		return nil, err
	}
	if transfer.P.Rows != fine.Dim() {
		return nil, errors.New("the truncated model must coarsen all the variables")
	}
	grad := fine.Scratch()
	p := openBoundary(fine.Q, transfer.P, grad)
	// On a graph without locality the product fills in, and costs more than it saves.
	product := galerkin.New(fine.Matrix, p, 3*fine.Q.Entries()+1<<16)
	if product == nil || p.Cols == p.Rows {
		return nil, framework.ErrCoarsest
	}
	t := &truncation{Truncated: m, fine: fine, p: p, product: product, grad: grad}
	t.coarse = &truncatedLevel{qp.New(product.Coarse, make([]float64, p.Cols), terms.Box{}, transfer.Grid), product}
	if inner {
		above.product.Feed(product)
	}
	t.center, t.lift = blocks.New(fine.Q, t.centerRows), blocks.New(product.R, t.liftRows)
	return t, nil
}

// betterSolvedWhole reports whether l is dense, or else is cheap to factor and far
// from diagonally dominant: in many rows or, if it is small, in any. Such matrices,
// as of beams and shells, have modes of low energy that are not locally constant,
// which no stock operator captures.
func betterSolvedWhole(l *qp.Level) bool {
	const small, cheap = 5000, 2e9
	n := l.Dim()
	if l.Q.Entries()/n > n/4 {
		return true
	}
	heavy := l.Outweighed(1.5)
	return (heavy > n/4 || heavy > 0 && n <= small) && qp.NewCholesky(l.Q).Work < cheap
}

// truncatedLevel is a coarse level, with the product that keeps its matrix.
type truncatedLevel struct {
	*qp.Level
	product *galerkin.Product
}

type truncation struct {
	Truncated
	fine    *qp.Level
	coarse  *truncatedLevel
	p       *linalg.Sparse
	product *galerkin.Product
	grad    []float64 // during Center, and 0 at the variables that are held

	center, lift *blocks.Loop
	dst, src     []float64 // of the loop that is running
}

func (t *truncation) Level() framework.Level { return t.coarse }

func (t *truncation) Center(_ context.Context, xH, x []float64) error {
	t.src = x
	moving := t.center.Run()[0]
	t.src = nil
	t.product.Update()
	if moving == 0 {
		return framework.Skip("skipped: every variable is on a bound or at its minimum")
	}
	t.coarse.Box = terms.Box{}
	t.p.MulTransVec(t.coarse.C, t.grad)
	clear(xH)
	return nil
}

// centerRows counts the variables that are free and want to move.
func (t *truncation) centerRows(from, to int) blocks.Sums {
	l, x, grad, off := t.fine, t.src, t.grad[:to], t.product.Off[:to]
	clear(grad[from:])
	stencil.AddProduct(grad[from:], l.Matrix, x, from)
	linalg.Axpy(grad[from:], 1, l.C[from:])
	moving := 0
	for i := from; i < to; i++ {
		held := !l.Free(x, i)
		if held != off[i] {
			off[i], t.product.Switched[i] = held, 1
		}
		if held {
			grad[i] = 0
		} else if grad[i] != 0 {
			moving++
		}
	}
	return blocks.Sums{float64(moving)}
}

func (t *truncation) Lift(d, _, xH []float64) {
	t.dst, t.src = d, xH
	t.lift.Run()
	t.dst, t.src = nil, nil
}

func (t *truncation) liftRows(from, to int) (none blocks.Sums) {
	d := t.dst[from:to]
	clear(d)
	stencil.AddColumns(d, t.product.R, t.src, from)
	for k, off := range t.product.Off[from:to] {
		if off {
			d[k] = 0
		}
	}
	return none
}

// Nest implements framework.Nester.
func (t *truncation) Nest(_ context.Context, xH []float64) error {
	if t.Cold {
		return errors.ErrUnsupported
	}
	for i, off := range t.product.Off {
		if off {
			t.product.Off[i], t.product.Switched[i] = false, 1
		}
	}
	t.product.Update()
	t.coarse.Box = galerkin.Bounds(t.p, t.fine.Box)
	t.p.MulTransVec(t.coarse.C, t.fine.C)
	clear(xH)
	t.coarse.Box.Prox(xH, xH, 1)
	return nil
}

// Interpolate implements framework.Nester.
func (t *truncation) Interpolate(x, xH []float64) {
	t.product.R.MulTransVec(x, xH)
	t.fine.Box.Prox(x, x, 1)
}
