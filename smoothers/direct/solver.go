// A convex quadratic on a box, singular or not, is minimised by Newton steps on
// faces of the box (after More and Toraldo, SIAM J. Optim. 1, 1991). A round is a
// Gauss-Seidel sweep, which picks the face, a solve in the free variables, and a
// projected search. Where the faces do not settle, a round is instead a run of
// accelerated gradient steps or of the interior-point method.

package direct

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/gaussseidel"
)

const (
	maxRounds = 200 // in one solve
	// Accuracy is wasted on a face that is about to change, so a step on a new one cuts
	// the residual only to this share.
	roughly = 0.1
)

// Solver minimises one level, whose data may change between calls.
type Solver struct {
	// Preconditioner, if set, replaces the diagonal in conjugate gradients.
	Preconditioner Preconditioner

	level     *quadratic.Level
	version   int // of the level, as the factors have it
	tolerance float64
	sweeper   *gaussseidel.Sweeper

	grad, step, shift, work []float64
	free                    []bool
	end                     []float64 // of NewtonMove

	cg       linalg.ConjugateGradients
	inverse  []float64 // of the diagonal, and 0 off the face
	products int       // with Q, or their worth, by conjugate gradients
	prepared []bool    // the face that the Preconditioner has, or empty
	patience int       // the steps that conjugate gradients get with it
	stalled  bool      // Their last run used them all.
	// maps are made once, since a method value allocates.
	maps struct{ q, shifted, precondition func(dst, v []float64) }

	cholesky *quadratic.Cholesky
	factors  factorization
	exact    bool   // Every step is by a factor.
	factored []bool // the face of the last Newton step, if Q has no Origin to change it

	interior    interiorSpace
	accelerator accelerator
}

// New returns a solver of l. Each Solve reduces the projected gradient by the given
// factor, as far as rounding allows.
func New(l *quadratic.Level, tolerance float64) *Solver {
	n := l.Dim()
	d := &Solver{
		level:     l,
		tolerance: tolerance,
		patience:  firstPatience,
		sweeper:   gaussseidel.New(l),
		free:      make([]bool, n),
		grad:      make([]float64, n),
		step:      make([]float64, n),
		shift:     make([]float64, n),
		work:      make([]float64, n),
	}
	d.maps.q = l.Multiply
	d.maps.shifted = d.multiplyShifted
	d.maps.precondition = d.precondition
	return d
}

// follow forgets the factors if Q has changed.
func (d *Solver) follow() {
	if d.version != d.level.Version() {
		d.version = d.level.Version()
		d.factors = nil
		d.factored = d.factored[:0]
		d.prepared = d.prepared[:0]
	}
}

// Solve is a framework.Step.
func (d *Solver) Solve(ctx context.Context, x []float64) (rounds int, err error) {
	d.follow()
	p := progress{lowest: d.level.ProjectedGradient(d.grad, x)}
	p.least = d.scaledNorm(d.grad)
	target := d.tolerance * p.least
	forcing := 0.0 // the share of the residual that a step may leave
	for rounds < maxRounds && err == nil && ctx.Err() == nil {
		rounds++
		d.sweeper.Sweep(x, 1, false)
		f := d.level.ProjectedGradient(d.grad, x)
		residual := d.scaledNorm(d.grad)
		// A small residual may hide a large error, so each call takes one step at least.
		owesFirstStep := rounds == 1 && residual > 0
		if !(residual > target) && !owesFirstStep {
			break
		}
		if !d.stalled {
			p.observeFace(f, d.factorPays())
		}
		p.observe(f, residual)
		// Rounding may put the target out of reach. Well above that, the faces are at fault.
		canSettle := d.level.Box.Lower != nil && !p.settled
		if p.isStuck() && (!canSettle || isRounding(residual, x)) {
			break
		}

		forcing *= forcing // While the face stays, each step doubles the digits.
		changed := d.chooseFace(x)
		if changed {
			forcing = roughly
		}
		switch {
		case !p.isStuck() && d.accelerates():
			d.accelerate(ctx, x, residual, target/2)
		case canSettle && (p.isStuck() || p.wanders()):
			p.settled = true
			p.idle = 0
			err = d.interiorPoint(ctx, x)
		default:
			err = d.stepOnFace(ctx, x, max(forcing*residual, target/2))
		}
	}
	if errors.Is(err, errNoFactor) {
		err = nil
	}
	return rounds, err
}

// isRounding reports whether a scaled residual at x is within the errors of Qx.
func isRounding(residual float64, x []float64) bool {
	return residual < quadratic.ProductNoise*quadratic.Norm(x)
}

// errNoFactor ends a solve whose matrix no ridge makes definite.
var errNoFactor = errors.New("the matrix has no factor")

// stepOnFace moves x along the Newton step in the free variables, which need cut the
// residual only to the target.
func (d *Solver) stepOnFace(ctx context.Context, x []float64, target float64) error {
	d.stalled = false
	if d.factorPays() {
		found := d.newtonStep(ctx, x)
		if !found {
			return errNoFactor
		}
	} else if err := d.conjugateGradients(ctx, x, target); err != nil {
		return err
	}
	_, err := d.level.Search(x, d.step)
	return err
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

// isNoise reports whether a slope along v is within the errors of the gradient at x.
func (d *Solver) isNoise(slope float64, v, x []float64) bool {
	reach := d.level.Reach() + quadratic.Norm(x)
	blur := reach * d.level.Ridge / ridgeMargin
	noise := 0.0
	for i, u := range v {
		if u != 0 && !d.level.IsPinned(i) {
			noise += math.Abs(u) * d.level.SlopeNoise(i, blur)
		}
	}
	return math.Abs(slope) <= noise
}

// adopt replaces x with y if that is better, and not just further along a null vector.
func (d *Solver) adopt(x, y []float64) bool {
	l := d.level
	move := floats.SubTo(d.work, y, x)
	slope, curvature := l.Along(x, move)
	drifts := curvature <= l.Ridge*l.Size(move) && d.isNoise(slope, move, x)
	change := slope + curvature/2
	better := change < 0 && linalg.IsFinite(change) && !drifts
	if better {
		copy(x, y)
	}
	return better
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
