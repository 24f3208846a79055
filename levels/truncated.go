// The truncated coarse model is for a convex quadratic on a box. With a projected
// Gauss-Seidel smoother it gives truncated non-smooth Newton multigrid (Graeser and
// Kornhuber, J. Comput. Math. 27, 2009).

package levels

import (
	"context"
	"errors"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
	"github.com/magma-opt/magma/levels/internal/galerkin"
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
	p := transfer.P
	if p.Rows != fine.Dim() {
		return nil, errors.New("the truncated model must coarsen all the variables")
	}
	// On a graph without locality the product fills in, and costs more than it saves.
	product := galerkin.New(fine.Q, p, 3*fine.Q.Entries()+1<<16)
	if product == nil || p.Cols == p.Rows {
		return nil, framework.ErrCoarsest
	}
	t := &truncation{Truncated: m, fine: fine, p: p, product: product, grad: make([]float64, p.Rows), switched: make([]bool, p.Rows)}
	t.coarse = &truncatedLevel{qp.New(product.Coarse, product.Diagonal, make([]float64, p.Cols), terms.Box{}, transfer.Grid), product.Changed}
	if inner {
		t.changed = above.changed
	}
	t.center, t.lift = blocks.New(fine.Q, t.centerRows), blocks.New(product.R, t.liftRows)
	return t, nil
}

// betterSolvedWhole reports whether l is dense, or else is cheap to factor and far
// from diagonally dominant. Such matrices, as of beams and shells, have modes of
// low energy that are not locally constant, which no stock operator captures.
func betterSolvedWhole(l *qp.Level) bool {
	const cheap = 2e9
	n, heavy := l.Dim(), 0
	if l.Q.Entries()/n > n/4 {
		return true
	}
	for i, own := range l.Diagonal {
		_, values := l.Q.Column(i)
		sum := 0.0
		for _, v := range values {
			sum += math.Abs(v)
		}
		if sum > 2.5*own {
			heavy++
		}
	}
	return heavy > n/4 && qp.NewCholesky(l.Q).Work < cheap
}

// truncatedLevel is a coarse level that tells the model under it which rows of its
// matrix have changed.
type truncatedLevel struct {
	*qp.Level
	changed []bool
}

type truncation struct {
	Truncated
	fine    *qp.Level
	changed []bool // rows of the fine matrix; nil if it is fixed
	coarse  *truncatedLevel
	p       *linalg.Sparse
	product *galerkin.Product

	grad     []float64 // at the centre, and 0 at the variables that are held
	switched []bool    // since the product was last updated

	center, lift *blocks.Loop
	dst, src     []float64 // of the loop that is running
}

func (t *truncation) Level() framework.Level { return t.coarse }

func (t *truncation) Center(_ context.Context, xH, x []float64) error {
	t.src = x
	sums := t.center.Run()
	t.src = nil
	t.refresh(sums[0] > 0)
	if sums[1] == 0 {
		return framework.Skip("skipped: every variable is on a bound or at its minimum")
	}
	t.coarse.Box = terms.Box{}
	t.p.MulTransVec(t.coarse.C, t.grad)
	clear(xH)
	return nil
}

// centerRows counts the variables that were switched, and those that want to move.
func (t *truncation) centerRows(from, to int) blocks.Sums {
	l, x, off := t.fine, t.src, t.product.Off
	var switched, moving int
	for i := from; i < to; i++ {
		held, g := !l.Free(x, i), 0.0
		if held != off[i] {
			off[i], t.switched[i] = held, true
			switched++
		}
		if !held && l.Diagonal[i] > 0 {
			near, values := l.Q.Column(i)
			g = l.C[i] + blocks.Dot(near, values, x)
		}
		if t.grad[i] = g; g != 0 {
			moving++
		}
	}
	return blocks.Sums{float64(switched), float64(moving)}
}

// refresh brings the coarse matrix up to date.
func (t *truncation) refresh(anySwitched bool) {
	if anySwitched {
		for i, switched := range t.switched {
			if switched {
				t.product.Switched(i)
			}
		}
		clear(t.switched)
	}
	for i, changed := range t.changed {
		if changed {
			t.product.Touched(i)
		}
	}
	clear(t.changed)
	t.product.Update()
}

func (t *truncation) Lift(d, _, xH []float64) {
	t.dst, t.src = d, xH
	t.lift.Run()
	t.dst, t.src = nil, nil
}

func (t *truncation) liftRows(from, to int) (none blocks.Sums) {
	d, xH, r, off := t.dst, t.src, t.product.R, t.product.Off
	for i := from; i < to; i++ {
		if d[i] = 0; !off[i] {
			parents, weights := r.Column(i)
			d[i] = blocks.Dot(parents, weights, xH)
		}
	}
	return none
}

// Nest implements framework.Nester.
func (t *truncation) Nest(_ context.Context, xH []float64) error {
	if t.Cold {
		return errors.ErrUnsupported
	}
	copy(t.switched, t.product.Off)
	clear(t.product.Off)
	t.refresh(true)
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
