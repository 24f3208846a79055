package qp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/qp/internal/blocks"
	"github.com/magma-opt/magma/levels/qp/internal/galerkin"
	"github.com/magma-opt/magma/levels/qp/internal/stencil"
)

// Truncate returns the coarse problem that levels.Truncated describes, which is
// also a framework.Nester. The error is framework.ErrCoarsest if it would not pay.
func (l *Level) Truncate(transfer *framework.Transfer) (framework.Coarse, error) {
	if transfer.P.Rows != l.Dim() {
		return nil, errors.New("the truncated model must coarsen all the variables")
	}
	l.findPinned()
	if l.pinned != nil && !slices.Contains(l.pinned, false) {
		return nil, framework.ErrCoarsest
	}
	grad := l.scratch()
	p := openBoundary(l.Q, transfer.P, grad)
	// On a graph without locality the product fills in, and costs more than it saves.
	product := galerkin.New(l.matrix, p, l.unpinnedTerms(), 3*l.Q.Entries()+1<<16)
	if product == nil || p.Cols == p.Rows {
		return nil, framework.ErrCoarsest
	}
	t := &truncation{fine: l, p: p, product: product, grad: grad}
	t.coarse = newLevel(product.Coarse, make([]float64, p.Cols), terms.Box{}, transfer.Grid)
	t.coarse.above, t.coarse.source = l, product
	if l.source != nil {
		l.source.Feed(product)
	}
	t.center, t.lift = blocks.New(l.Q, t.centerRows), blocks.New(product.R, t.liftRows)
	return t, nil
}

// unpinnedTerms returns the size of the terms of the variables that can be corrected.
func (l *Level) unpinnedTerms() []float64 {
	if l.pinned == nil {
		return l.terms()
	}
	size := slices.Clone(l.terms())
	for i, pinned := range l.pinned {
		if pinned {
			size[i] = 0
		}
	}
	return size
}

// BetterSolvedWhole reports whether l is dense, or else is cheap to factor and has
// modes of low energy that the stock operators may miss. Those come of coefficients
// of high contrast, or of rows far from diagonally dominant, as in beams and shells:
// many rows or, if l is small, any. It is false for a level made by Truncate.
func (l *Level) BetterSolvedWhole() bool {
	const small, affordable = 5000, 2e9
	n := l.Dim()
	if l.source != nil {
		return false
	}
	if l.Q.Entries()/n > n/4 {
		return true
	}
	if heavy := l.outweighed(1.5); heavy > n/4 || heavy > 0 && n <= small {
		return newCholesky(l.Q).work < affordable
	}
	return l.isHighContrast() && l.isCheap(newCholesky(l.Q))
}

type truncation struct {
	fine, coarse *Level
	p            *linalg.Sparse
	product      *galerkin.Product
	grad         []float64 // during Center, and 0 at the variables that are held

	center, lift *blocks.Loop
	dst, src     []float64 // of the loop that is running
}

func (t *truncation) Level() framework.Level { return t.coarse }

func (t *truncation) Center(_ context.Context, xH, x []float64) error {
	t.src = x
	sums := t.center.Run()
	moving, squares := sums[0], sums[1]
	t.src = nil
	t.product.Update()
	if moving == 0 {
		return framework.Skip("skipped: every variable is on a bound or at its minimum")
	}
	t.coarse.Box = terms.Box{}
	t.coarse.reach = t.fine.reach + math.Sqrt(squares)
	t.p.MulTransVec(t.coarse.C, t.grad)
	t.coarse.silenceFlat()
	clear(xH)
	return nil
}

// centerRows counts the variables that are free and want to move, and sums x^2.
func (t *truncation) centerRows(from, to int) blocks.Sums {
	l, x, grad, off := t.fine, t.src, t.grad[:to], t.product.Off[:to]
	clear(grad[from:])
	stencil.AddProduct(grad[from:], l.matrix, x, from)
	linalg.Axpy(grad[from:], 1, l.C[from:])
	moving := 0
	for i := from; i < to; i++ {
		held := !l.Free(x, i) || l.isPinned(i)
		if held != off[i] {
			off[i], t.product.Switched[i] = held, 1
		}
		if held {
			grad[i] = 0
		} else if grad[i] != 0 {
			moving++
		}
	}
	return blocks.Sums{float64(moving), linalg.Dot(x[from:to], x[from:])}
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

// Nest implements framework.Nester. The coarser problem cannot hold pinned variables.
func (t *truncation) Nest(_ context.Context, xH []float64) error {
	if t.fine.pinned != nil {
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
	t.coarse.reach = 0
	t.coarse.silenceFlat()
	clear(xH)
	t.coarse.Box.Prox(xH, xH, 1)
	return nil
}

// Interpolate implements framework.Nester.
func (t *truncation) Interpolate(x, xH []float64) {
	t.product.R.MulTransVec(x, xH)
	t.fine.Box.Prox(x, x, 1)
}
