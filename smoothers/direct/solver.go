// A convex quadratic on a box, singular or not, is minimised by Newton steps on
// faces of the box (after More and Toraldo, SIAM J. Optim. 1, 1991). A round is a
// Gauss-Seidel sweep, which picks the face, a solve in the free variables, and a
// projected search.

package direct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/gaussseidel"
)

const (
	maxRounds    = 200     // in one solve
	idleRounds   = 3       // without progress, which end it
	newtonRounds = 5       // rounds with a factor before the interior-point method
	ridgeMargin  = 10      // of the ridge over the relative error of Q
	tinySize     = 100     // variables, up to which a factor is always cheap
	factorMemory = 1 << 25 // entries that a factor may have, if Q has fewer
)

// New returns a solver of l. Each Solve reduces the projected gradient by the given
// factor, as far as rounding allows.
func New(l *quadratic.Level, tolerance float64) *Solver {
	n := l.Dim()
	d := &Solver{
		level: l, tolerance: tolerance, sweeper: gaussseidel.New(l),
		grad: make([]float64, n), step: make([]float64, n), shift: make([]float64, n), work: make([]float64, n), free: make([]bool, n),
	}
	d.multiplyByQ = l.Multiply
	return d
}

// Solver minimises one level, whose data may change between calls.
type Solver struct {
	level      *quadratic.Level
	sweeper    *gaussseidel.Sweeper
	work       []float64
	version    int // of the level, when it was last factored
	tolerance  float64
	grad, step []float64
	free       []bool

	cg                        linalg.ConjugateGradients
	inverse                   []float64 // of the diagonal, and 0 off the face
	multiplyByQ, precondition func(dst, v []float64)
	products                  int // with Q, by conjugate gradients

	cholesky *quadratic.Cholesky
	shift    []float64
	factored []bool // the face of the last Newton step, if Q has no Origin to change it
	interior interiorSpace
}

// Solve is a framework.Step.
func (d *Solver) Solve(ctx context.Context, x []float64) (rounds int, err error) {
	lowest := d.level.ProjectedGradient(d.grad, x)
	least := d.scaledNorm(d.grad)
	target, forcing := d.tolerance*least, 0.0
	newtonSteps, idle := 0, 0
	for rounds < maxRounds && idle < idleRounds && ctx.Err() == nil {
		rounds++
		d.sweeper.Sweep(x, 1, false)
		f := d.level.ProjectedGradient(d.grad, x)
		residual := d.scaledNorm(d.grad)
		// A small residual may hide a large error, so each call takes one step at least.
		if !(residual > target || residual > 0 && rounds == 1) {
			break
		}
		// Rounding may put the target out of reach.
		idle++
		if residual < least/2 || f < lowest-quadratic.ProductNoise*math.Abs(lowest) {
			idle = 0
		}
		least, lowest = min(least, residual), min(lowest, f)

		// Accuracy is wasted on a face that is about to change.
		forcing *= forcing
		if d.chooseFace(x) {
			forcing = 0.1
		}
		switch {
		case !d.factorPays():
			d.conjugateGradients(ctx, x, max(forcing*residual, target/2))
		case newtonSteps == newtonRounds && d.level.Box.Lower != nil:
			newtonSteps++
			d.interiorPoint(ctx, x)
			continue
		case !d.newtonStep(ctx, x):
			return rounds, nil
		default:
			newtonSteps++
		}
		if _, err := d.level.Search(x, d.step); err != nil {
			return rounds, err
		}
	}
	return rounds, nil
}

// chooseFace frees the variables that are inside their bounds and not pinned, and reports
// whether that set has changed.
func (d *Solver) chooseFace(x []float64) (changed bool) {
	for i, was := range d.free {
		d.free[i] = d.level.Hessian.Diagonal[i] > 0 && d.level.Free(x, i) && !d.level.IsPinned(i)
		changed = changed || was != d.free[i]
	}
	return changed
}

// factorPays reports whether conjugate gradients have had their share.
func (d *Solver) factorPays() bool {
	const ordering = 30 // what it costs, in products with Q
	// A factor's arithmetic is some three times as fast as a product's, and finding
	// a face takes some nine factors.
	price := 1.0 / 3
	if d.level.Box.Lower != nil {
		price = 3
	}
	tiny := d.level.Dim() <= tinySize
	if !tiny && d.products < ordering {
		return false
	}
	if d.cholesky == nil {
		d.cholesky = quadratic.NewCholesky(d.level.Q)
	}
	entries := float64(d.level.Q.Entries())
	return tiny || d.cholesky.Entries <= max(factorMemory, entries) && price*d.cholesky.Work < entries*float64(d.products)
}

// newtonStep sets d.step to the way from x to the minimum over the free variables.
func (d *Solver) newtonStep(ctx context.Context, x []float64) bool {
	for i, free := range d.free {
		d.step[i], d.shift[i] = -d.grad[i], 0
		if !free {
			d.shift[i] = math.Inf(1)
		}
	}
	if d.version != d.level.Version() {
		d.version, d.factored = d.level.Version(), d.factored[:0]
	}
	if !slices.Equal(d.factored, d.free) && !d.factor(ctx) {
		return false
	}
	if d.level.Origin == nil {
		d.factored = append(d.factored[:0], d.free...)
	}
	d.cholesky.Solve(d.step)
	d.dropFlatNoise(x)
	return true
}

// dropFlatNoise takes from d.step any part along null vectors whose slope is only
// rounding. With M the matrix that was factored, inv(M) Q keeps all of a vector but
// that part, of which a tenth or less remains after each pass.
func (d *Solver) dropFlatNoise(x []float64) {
	const passes, negligible = 16, 1e-3
	d.inverse = linalg.Resize(d.inverse, d.level.Dim())
	kept, dropped := d.inverse, d.work
	for range passes {
		d.level.Multiply(kept, d.step)
		d.cholesky.Solve(kept)
		floats.SubTo(dropped, d.step, kept)
		if quadratic.Norm(dropped) <= negligible*quadratic.Norm(kept) || !d.isNoise(linalg.Dot(d.grad, dropped), dropped, x) {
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
	if d.cholesky.Factor(ctx, d.shift) {
		return true
	}
	for definite := false; d.level.Ridge < 1 && ctx.Err() == nil; {
		linalg.Axpy(d.shift, (ridgeMargin-1)*d.level.Ridge, d.level.Scale())
		d.level.Ridge *= ridgeMargin
		wasDefinite := definite
		definite = d.cholesky.Factor(ctx, d.shift)
		if definite && wasDefinite {
			return true
		}
	}
	return false
}

// isNoise reports whether a slope along v is within the errors of the gradient at x.
func (d *Solver) isNoise(slope float64, v, x []float64) bool {
	reach, noise := d.level.Reach()+quadratic.Norm(x), 0.0
	for i, u := range v {
		if u != 0 && !d.level.IsPinned(i) {
			noise += math.Abs(u) * d.level.SlopeNoise(i, reach*d.level.Ridge/ridgeMargin)
		}
	}
	return math.Abs(slope) <= noise
}

// conjugateGradients sets d.step to the way from x towards the minimum over the free
// variables, preconditioned by the diagonal. It overwrites d.grad.
func (d *Solver) conjugateGradients(ctx context.Context, x []float64, target float64) {
	// Once the rest is solved, the directions turn towards any null vector with a
	// slope. They are checked from this curvature on, before the steps grow long.
	const nearlyFlat = 1e-9
	if d.precondition == nil {
		d.inverse = linalg.Resize(d.inverse, d.level.Dim())
		d.precondition = diagonalMap(d.inverse)
	}
	clear(d.step)
	for i, free := range d.free {
		d.inverse[i] = 0
		if free {
			d.inverse[i] = 1 / d.level.Hessian.Diagonal[i]
		}
	}
	cg := &d.cg
	cg.Start(d.grad, d.multiplyByQ, d.precondition)
	for k := 0; k < 2*d.level.Dim() && ctx.Err() == nil && cg.Next(); k++ {
		d.products++
		size := d.level.Size(cg.Direction)
		if cg.Curvature <= nearlyFlat*size && d.isNoise(cg.Energy, cg.Direction, x) {
			return
		}
		if cg.Curvature <= quadratic.Flat*size {
			linalg.Axpy(d.step, cg.Energy/(quadratic.Flat*size), cg.Direction)
			return
		}
		cg.Advance(d.step)
		for i, free := range d.free {
			if !free {
				d.grad[i] = 0
			}
		}
		if d.scaledNorm(d.grad) <= target || d.factorPays() {
			return
		}
	}
}

// diagonalMap returns the product with a diagonal matrix.
func diagonalMap(diagonal []float64) func(dst, v []float64) {
	return func(dst, v []float64) { floats.MulTo(dst, diagonal, v) }
}

// scaledNorm returns the norm of the steps that would each clear one entry of grad.
// Unlike that of grad itself, it does not depend on the scales of the rows.
func (d *Solver) scaledNorm(grad []float64) float64 {
	sum := 0.0
	for i, size := range d.level.Scale() {
		step := grad[i]
		if size > 0 {
			step /= size
		}
		sum += step * step
	}
	return math.Sqrt(sum)
}

// NewtonMove returns the longest move of a variable under the Newton step from x,
// which is the error of x if its face is right. It is 0 if a factor is not cheap.
func (d *Solver) NewtonMove(x []float64) float64 {
	if d.cholesky == nil {
		d.cholesky = quadratic.NewCholesky(d.level.Q)
	}
	if !d.cholesky.IsCheap() {
		return 0
	}
	d.level.ProjectedGradient(d.grad, x)
	// A variable on a bound is free too if the gradient draws it inside.
	for i, g := range d.grad {
		d.free[i] = d.level.Hessian.Diagonal[i] > 0 && (g != 0 || d.level.Free(x, i))
	}
	if !d.newtonStep(context.Background(), x) {
		return 0
	}
	// Much of a long step may be barred by the bounds, so it is the search that counts.
	for i := range d.step {
		if d.level.IsPinned(i) {
			d.step[i] = 0
		}
	}
	end := append(d.work[:0], x...)
	if _, err := d.level.Search(end, d.step); err != nil {
		return 0
	}
	return floats.Distance(end, x, math.Inf(1))
}
