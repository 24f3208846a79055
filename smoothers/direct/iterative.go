package direct

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

// Preconditioner approximates the inverse of Q + diag(shift).
type Preconditioner interface {
	// Prepare takes a new shift, which is +Inf at the variables to leave out.
	Prepare(ctx context.Context, shift []float64) error
	// Apply sets dst to the inverse times v, which is 0 at those variables.
	Apply(dst, v []float64)
}

// preconditionedWork is what a step of conjugate gradients is taken to cost with a
// Preconditioner of the caller's, in products with Q. It is that of a V-cycle.
const preconditionedWork = 10

// prepare readies conjugate gradients for Q + diag(d.shift), with the ridge on top.
func (d *Solver) prepare(ctx context.Context) error {
	d.prepared = d.prepared[:0]
	linalg.Axpy(d.shift, d.level.Ridge, d.level.Scale())
	if d.Preconditioner != nil {
		return d.Preconditioner.Prepare(ctx, d.shift)
	}
	d.inverse = linalg.Resize(d.inverse, d.level.Dim())
	for i, own := range d.level.Hessian.Diagonal {
		d.inverse[i] = 1 / (own + d.shift[i])
	}
	return nil
}

// prepareFace is prepare for the free variables without a barrier.
func (d *Solver) prepareFace(ctx context.Context) error {
	if slices.Equal(d.prepared, d.free) {
		return nil
	}
	d.shiftOffFace()
	err := d.prepare(ctx)
	if err == nil && d.Preconditioner != nil && d.level.Origin == nil {
		d.prepared = append(d.prepared, d.free...)
	}
	return err
}

// precondition applies the Preconditioner or else the diagonal, and counts the work.
func (d *Solver) precondition(dst, v []float64) {
	if d.Preconditioner == nil {
		d.products++
		floats.MulTo(dst, d.inverse, v)
		return
	}
	d.products += preconditionedWork
	d.Preconditioner.Apply(dst, v)
}

// multiplyShifted sets dst = (Q + diag(d.shift)) v on the free variables, and 0 elsewhere.
func (d *Solver) multiplyShifted(dst, v []float64) {
	d.level.Multiply(dst, v)
	for i, free := range d.free {
		if free {
			dst[i] += d.shift[i] * v[i]
		} else {
			dst[i] = 0
		}
	}
}

// conjugateGradients sets d.step to the way from x towards the minimum over the free
// variables. It overwrites d.grad.
func (d *Solver) conjugateGradients(ctx context.Context, x []float64, target float64) error {
	// Once the rest is solved, the directions turn towards any null vector with a
	// slope. They are checked from this curvature on, before the steps grow long.
	const nearlyFlat = 1e-9
	if err := d.prepareFace(ctx); err != nil {
		return err
	}
	clear(d.step)
	cg := &d.cg
	cg.Start(d.grad, d.maps.q, d.maps.precondition)
	for k := 1; ctx.Err() == nil; k++ {
		found := cg.Next()
		if !found {
			break
		}
		size := d.level.Size(cg.Direction)
		if cg.Curvature <= nearlyFlat*size && d.isNoise(cg.Energy, cg.Direction, x) {
			break
		}
		if cg.Curvature <= quadratic.Flat*size {
			// A stride this long reaches a bound, or shows that there is none.
			linalg.Axpy(d.step, cg.Energy/(quadratic.Flat*size), cg.Direction)
			break
		}
		cg.Advance(d.step)
		for i, free := range d.free {
			if !free {
				d.grad[i] = 0
			}
		}
		if d.scaledNorm(d.grad) <= target || d.factorPays() {
			break
		}
		if k >= d.mostSteps() {
			d.stalled = true
			d.patience = min(2*d.patience, d.level.Dim())
			break
		}
	}
	return nil
}

const (
	// firstPatience is far more steps than multigrid that suits Q needs. Each stall doubles it.
	firstPatience = 25
	// shiftedPatience is the least for a step of the interior-point method, which a poor
	// direction throws off the central path.
	shiftedPatience = 200
)

// mostSteps limits one run of conjugate gradients.
func (d *Solver) mostSteps() int {
	if d.Preconditioner != nil {
		return d.patience
	}
	return 2 * d.level.Dim() // twice what exact arithmetic would need
}

// solveShifted moves d.step towards the solution of (Q + diag(d.shift)) step = b, until
// the energy of its error is about the given share of that of the step. It overwrites b.
func (d *Solver) solveShifted(ctx context.Context, b []float64, share float64) {
	mostShifted := max(d.mostSteps(), shiftedPatience)
	cg := &d.cg
	cg.Product = linalg.Resize(cg.Product, len(b))
	d.multiplyShifted(cg.Product, d.step)
	energy := linalg.Dot(d.step, cg.Product) / 2
	floats.SubTo(b, cg.Product, b)
	cg.Start(b, d.maps.shifted, d.maps.precondition)
	for k := 0; k < mostShifted && ctx.Err() == nil; k++ {
		found := cg.Next()
		if !found || !(cg.Curvature > 0) {
			break
		}
		fall := cg.Advance(d.step)
		energy += fall
		if fall <= share*energy {
			break
		}
	}
}
