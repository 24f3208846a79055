package direct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

const (
	ridgeMargin  = 10      // of the ridge over the relative error of Q
	tinySize     = 100     // variables, up to which a factor is always cheap
	factorMemory = 1 << 25 // entries that a factor may have, if Q has fewer
)

// factorization is a quadratic.Cholesky or a lowRank.
type factorization interface {
	Factor(ctx context.Context, shift []float64) bool
	Solve(b []float64)
}

// factorPays reports whether conjugate gradients have had their share.
func (d *Solver) factorPays() bool {
	always := d.exact || d.level.Dim() <= tinySize
	if !always && d.products < d.productsBeforeOrdering() {
		return false
	}
	d.chooseFactor()
	_, isLowRank := d.factors.(*lowRank)
	if always || isLowRank {
		return true
	}
	entries := float64(d.level.Q.Entries())
	fits := d.cholesky.Entries <= max(factorMemory, entries)
	spent := entries * float64(d.products)
	return fits && d.factorPrice() < spent
}

// productsBeforeOrdering returns the work after which it is worth learning what a factor would cost.
func (d *Solver) productsBeforeOrdering() int {
	const (
		ordering = 30 // The ordering costs about this many products with Q.
		// A good preconditioner is seldom beaten, so it gets the steps of a usual whole solve.
		usualSteps = 60
	)
	if d.Preconditioner != nil {
		return usualSteps * preconditionedWork
	}
	return ordering
}

// factorPrice returns what a solve by factors costs, in the multiplications of a product.
func (d *Solver) factorPrice() float64 {
	const (
		speedUp      = 3.0 // of a factor's arithmetic over a product's
		factorsAFace = 9   // about what it takes to find the optimal face
	)
	if d.level.Box.Lower != nil {
		return factorsAFace / speedUp * d.cholesky.Work
	}
	return 1 / speedUp * d.cholesky.Work
}

// chooseFactor sets d.cholesky and d.factors.
func (d *Solver) chooseFactor() {
	l := d.level
	if d.cholesky == nil {
		d.cholesky = quadratic.NewCholesky(l.Q)
	}
	if d.factors != nil {
		return
	}
	d.factors = d.cholesky
	isDense := 2*l.Q.Entries() > l.Dim()*l.Dim()
	if !isDense || l.Origin != nil || d.cholesky.IsCheap() {
		return
	}
	low := newLowRank(l.Hessian)
	if low != nil {
		d.factors = low
	}
}

// newtonStep sets d.step to the way from x to the minimum over the free variables.
// It reports whether there was a factor to find that with.
func (d *Solver) newtonStep(ctx context.Context, x []float64) bool {
	floats.ScaleTo(d.step, -1, d.grad)
	if !slices.Equal(d.factored, d.free) {
		d.shiftOffFace()
		definite := d.factor(ctx)
		if !definite {
			return false
		}
	}
	if d.level.Origin == nil {
		d.factored = append(d.factored[:0], d.free...)
	}
	d.factors.Solve(d.step)
	d.dropFlatNoise(x)
	return true
}

// shiftOffFace sets d.shift to 0 at the free variables, and +Inf at the others.
func (d *Solver) shiftOffFace() {
	for i, free := range d.free {
		d.shift[i] = 0
		if !free {
			d.shift[i] = math.Inf(1)
		}
	}
}

// dropFlatNoise takes from d.step any part along null vectors whose slope is only
// rounding. With M the matrix that was factored, inv(M) Q keeps all of a vector but
// that part, of which a tenth or less remains after each pass.
func (d *Solver) dropFlatNoise(x []float64) {
	const (
		passes     = 16   // one for each digit of a float64
		negligible = 1e-3 // as a share of the step
	)
	d.inverse = linalg.Resize(d.inverse, d.level.Dim())
	kept, dropped := d.inverse, d.work
	for range passes {
		d.level.Multiply(kept, d.step)
		d.factors.Solve(kept)
		floats.SubTo(dropped, d.step, kept)
		if quadratic.Norm(dropped) <= negligible*quadratic.Norm(kept) {
			return
		}
		slope := linalg.Dot(d.grad, dropped)
		if !d.isNoise(slope, dropped, x) {
			return
		}
		copy(d.step, kept)
	}
}

// factor factors Q + diag(d.shift), with d.level.Ridge times the terms of the diagonal on
// top. Along a null vector on which f falls, the step is then so long that it
// reaches a bound or shows that there is none.
//
// If that is not definite, Q has errors above those of the arithmetic. The ridge
// then rises, for good, to well over them.
func (d *Solver) factor(ctx context.Context) bool {
	d.factored = d.factored[:0]
	linalg.Axpy(d.shift, d.level.Ridge, d.level.Scale())
	definite := d.factors.Factor(ctx, d.shift)
	if definite {
		return true
	}
	for d.level.Ridge < 1 && ctx.Err() == nil {
		linalg.Axpy(d.shift, (ridgeMargin-1)*d.level.Ridge, d.level.Scale())
		d.level.Ridge *= ridgeMargin
		wasDefinite := definite
		definite = d.factors.Factor(ctx, d.shift)
		if definite && wasDefinite {
			return true
		}
	}
	return false
}
