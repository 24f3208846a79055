// The truncated coarse model is for a convex quadratic on a box. With a projected
// Gauss-Seidel smoother it gives truncated non-smooth Newton multigrid (Graeser and
// Kornhuber, J. Comput. Math. 27, 2009).

package truncated

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
	"github.com/magma-opt/magma/levels/internal/galerkin"
	"github.com/magma-opt/magma/levels/quadratic"
)

// New returns the coarse problem under l, which is also a framework.Nester. The
// error is framework.ErrCoarsest if it would not pay. With an operator to build on, a
// finest level gets the fallback.
func New(l *quadratic.Level, transfer *framework.Transfer, op framework.TransferOperator) (framework.Coarse, error) {
	if transfer.P.Rows != l.Dim() {
		return nil, errors.New("the truncated model must coarsen all the variables")
	}
	if l.Pinned() != nil && !slices.Contains(l.Pinned(), false) {
		return nil, framework.ErrCoarsest
	}
	t := &truncation{fine: l, grad: make([]float64, l.Dim()), version: l.Version()}
	t.p = openBoundary(l.Q, transfer, t.grad)
	scale := t.unpinnedScale()
	t.product = galerkin.New(l.Hessian, t.p, scale, mostEntries(l.Q))
	if t.product == nil || t.p.Cols == t.p.Rows {
		return nil, framework.ErrCoarsest
	}
	if l.Origin != nil {
		t.product.Touched = l.Origin.Changed
	} else if op != nil {
		t.fallback = newFallback(l, op)
	}
	t.coarse = coarseLevel(t.product, transfer)
	t.coarse.Origin = &quadratic.Origin{Fine: l, P: t.p, Scale: t.product.Scale, Changed: t.product.Changed}
	t.center = blocks.New(l.Q, t.centerRows)
	t.lift = blocks.New(t.product.R, t.liftRows)
	return t, nil
}

// coarseLevel returns the level of a product, without a load or bounds.
func coarseLevel(product *galerkin.Product, transfer *framework.Transfer) *quadratic.Level {
	l := quadratic.On(product.Coarse, make([]float64, transfer.P.Cols), terms.Box{}, transfer.Grid)
	l.Unknowns = transfer.Unknowns
	return l
}

// mostEntries returns the size of a coarse matrix under q that costs more than it
// saves. The product fills in so far on a graph without locality.
func mostEntries(q *linalg.Sparse) int {
	const growth, trifling = 3, 1 << 16
	return growth*q.Entries() + trifling
}

// unpinnedScale returns the size of the terms of the variables that can be corrected.
// It may overwrite t.grad.
func (t *truncation) unpinnedScale() []float64 {
	if t.fine.Pinned() == nil {
		return t.fine.Scale()
	}
	copy(t.grad, t.fine.Scale())
	for i, pinned := range t.fine.Pinned() {
		if pinned {
			t.grad[i] = 0
		}
	}
	return t.grad
}

// BetterSolvedWhole reports whether l is dense, or else is cheap to factor and has
// modes of low energy that the stock operators may miss. Those come of rows far from
// diagonally dominant, as in beams and shells, and of coefficients of high contrast.
// It is false for a level made by New.
func BetterSolvedWhole(l *quadratic.Level) bool {
	const (
		small           = 5000 // variables, among which any one such mode counts
		affordable      = 2e9  // multiplications, for a factor of that size
		farFromDominant = 1.5  // the sum of a row's couplings, over its diagonal
		many            = 4    // A quarter is many, of the entries or of the rows.
	)
	n := l.Dim()
	if l.Origin != nil {
		return false
	}
	isDense := l.Q.Entries()/n > n/many
	if isDense {
		return true
	}
	heavy := l.Hessian.Outweighed(farFromDominant)
	if n <= small {
		return (heavy > 0 || l.IsHighContrast()) && quadratic.NewCholesky(l.Q).Work < affordable
	}
	return heavy > n/many && quadratic.NewCholesky(l.Q).IsCheap()
}

type truncation struct {
	fine, coarse *quadratic.Level
	version      int // of the fine level, as the product has it
	p            *linalg.Sparse
	product      *galerkin.Product
	grad         []float64 // during Center, and 0 at the variables that are held

	fallback *fallback // or nil
	fellBack bool      // in the last Center

	center, lift *blocks.Loop
	dst, src     []float64 // of the loop that is running
}

func (t *truncation) Level() framework.Level { return t.coarse }

func (t *truncation) Center(ctx context.Context, xH, x []float64) error {
	renewed := t.follow()
	t.src = x
	sums := t.center.Run()
	moving, squares := sums[0], sums[1]
	t.src = nil
	t.fellBack = false
	if moving > 0 && t.fallback != nil {
		t.fellBack = t.fallback.observe(quadratic.Norm(t.grad))
	}
	if renewed || !t.fellBack {
		t.update(renewed)
	}
	if moving == 0 {
		return framework.Skip("skipped: every variable is on a bound or at its minimum")
	}
	t.coarse.Box = terms.Box{}
	t.coarse.Origin.Reach = t.fine.Reach() + math.Sqrt(squares)
	clear(xH)
	if t.fellBack {
		clear(t.coarse.C) // The levels below then have nothing to do.
		return t.fallback.run(ctx, x)
	}
	t.p.MulTransVec(t.coarse.C, t.grad)
	t.silenceFlat()
	return nil
}

// follow reports whether the fine matrix has changed, and if so makes the whole
// product due. It also finds the pinned variables, before threads ask for them.
func (t *truncation) follow() (renewed bool) {
	if t.version == t.fine.Version() {
		return false
	}
	t.version = t.fine.Version()
	t.product.Renew(t.unpinnedScale())
	return true
}

// update brings the coarse matrix up to date.
func (t *truncation) update(renewed bool) {
	t.product.Update()
	if renewed {
		t.coarse.Changed()
	}
}

// silenceFlat clears each coarse entry of c that is only rounding, if its variable has
// no curvature either. A coarse variable is like that once it spans a whole floating
// part of the graph.
func (t *truncation) silenceFlat() {
	const margin = 2 // over the floor to which galerkin raises a diagonal entry
	l := t.coarse
	for i, size := range l.Scale() {
		isFlat := size > 0 && l.Hessian.Diagonal[i] <= margin*quadratic.Flat*size
		if isFlat && math.Abs(l.C[i]) <= l.SlopeNoise(i, quadratic.ProductNoise*l.Reach()) {
			l.C[i] = 0
		}
	}
}

// centerRows counts the variables that are free and want to move, and sums x^2.
func (t *truncation) centerRows(from, to int) blocks.Sums {
	l, x := t.fine, t.src
	grad, off := t.grad[:to], t.product.Off[:to]
	clear(grad[from:])
	l.Hessian.AddProduct(grad[from:], x, from)
	linalg.Axpy(grad[from:], 1, l.C[from:])
	pinned := l.Pinned()
	moving := 0
	for i := from; i < to; i++ {
		held := !l.Free(x, i) || pinned != nil && pinned[i]
		if held != off[i] {
			t.product.Switch(i, held)
		}
		if held {
			grad[i] = 0
		} else if grad[i] != 0 {
			moving++
		}
	}
	return blocks.Sums{float64(moving), linalg.Dot(x[from:to], x[from:])}
}

func (t *truncation) Lift(d, x, xH []float64) {
	if t.fallback != nil {
		t.fallback.lifts++
	}
	if t.fellBack {
		t.fallback.lift(d, x)
		return
	}
	t.dst, t.src = d, xH
	t.lift.Run()
	t.dst, t.src = nil, nil
}

func (t *truncation) liftRows(from, to int) (none blocks.Sums) {
	d := t.dst[from:to]
	clear(d)
	blocks.AddColumns(d, t.product.R, t.src, from)
	for k, off := range t.product.Off[from:to] {
		if off {
			d[k] = 0
		}
	}
	return none
}

// Nest implements framework.Nester. The coarser problem cannot hold pinned variables,
// and the coefficients of near-null vectors have no bounds to average.
func (t *truncation) Nest(_ context.Context, xH []float64) error {
	if t.fine.Pinned() != nil || t.coarse.Unknowns.NearNull != nil {
		return errors.ErrUnsupported
	}
	for i, off := range t.product.Off {
		if off {
			t.product.Switch(i, false)
		}
	}
	renewed := t.follow()
	t.update(renewed)
	t.coarse.Box = galerkin.Bounds(t.p, t.fine.Box)
	t.p.MulTransVec(t.coarse.C, t.fine.C)
	t.coarse.Origin.Reach = 0
	t.silenceFlat()
	clear(xH)
	t.coarse.Box.Prox(xH, xH, 1)
	return nil
}

// Interpolate implements framework.Nester.
func (t *truncation) Interpolate(x, xH []float64) {
	t.product.R.MulTransVec(x, xH)
	t.fine.Box.Prox(x, x, 1)
}
