// A convex quadratic on a box, singular or not, is minimised by Newton steps on
// faces of the box (after More and Toraldo, SIAM J. Optim. 1, 1991). A round is a
// Gauss-Seidel sweep, which picks the face, a solve in the free variables, and a
// projected search.

package qp

import (
	"context"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

const (
	maxRounds    = 200     // in one solve
	newtonRounds = 6       // rounds with a factor before the interior-point method
	tinySize     = 100     // variables, up to which a factor is always cheap
	factorMemory = 1 << 25 // entries that a factor may have, if Q has fewer
)

// NewSolver returns the step that smoothers.Direct describes. Each call reduces
// the projected gradient by the given factor, as far as rounding allows.
func NewSolver(l *Level, tolerance float64) framework.Step {
	n := l.Dim()
	d := &solver{
		Level: l, tolerance: tolerance,
		grad: make([]float64, n), step: make([]float64, n), shift: make([]float64, n), free: make([]bool, n),
	}
	return d.solve
}

type solver struct {
	*Level
	tolerance  float64
	grad, step []float64
	free       []bool

	cg       cgSpace
	products int // with Q, by conjugate gradients

	cholesky *cholesky
	shift    []float64
	interior interiorSpace
}

func (d *solver) solve(ctx context.Context, x []float64) (rounds int, err error) {
	lowest := d.projectedGradient(d.grad, x)
	least := linalg.Norm(d.grad)
	target, forcing := d.tolerance*least, 0.0
	for newton, idle := 0, 0; rounds < maxRounds && idle < 3 && ctx.Err() == nil; {
		rounds++
		d.Sweep(x, 1, false)
		f := d.projectedGradient(d.grad, x)
		norm := linalg.Norm(d.grad)
		if !(norm > target) {
			break
		}
		// Rounding may put the target out of reach.
		if idle++; norm < least/2 || f < lowest-1e-14*math.Abs(lowest) {
			idle = 0
		}
		least, lowest = min(least, norm), min(lowest, f)

		// Accuracy is wasted on a face that is about to change.
		if forcing *= forcing; d.chooseFace(x) {
			forcing = 0.1
		}
		if !d.factorPays() {
			d.conjugateGradients(ctx, max(forcing*norm, target/2))
		} else if newton++; newton == newtonRounds && d.Box.Lower != nil {
			d.interiorPoint(ctx, x)
			continue
		} else if !d.newtonStep(ctx) {
			break
		}
		if _, err = d.Search(x, d.step); err != nil {
			break
		}
	}
	return rounds, err
}

// chooseFace frees the variables that are inside their bounds, and reports
// whether that set has changed.
func (d *solver) chooseFace(x []float64) (changed bool) {
	for i, was := range d.free {
		d.free[i] = d.diagonal[i] > 0 && d.Free(x, i)
		changed = changed || was != d.free[i]
	}
	return changed
}

// factorPays reports whether conjugate gradients have had their share.
func (d *solver) factorPays() bool {
	const ordering = 30 // what it costs, in products with Q
	// A factor's arithmetic is some three times as fast as a product's, and finding
	// a face takes some nine factors.
	price := 1.0 / 3
	if d.Box.Lower != nil {
		price = 3
	}
	tiny := d.Dim() <= tinySize
	if !tiny && d.products < ordering {
		return false
	}
	if d.cholesky == nil {
		d.cholesky = newCholesky(d.Q)
	}
	entries := float64(d.Q.Entries())
	return tiny || d.cholesky.entries <= max(factorMemory, entries) && price*d.cholesky.work < entries*float64(d.products)
}

// newtonStep sets d.step to the way to the minimum over the free variables.
func (d *solver) newtonStep(ctx context.Context) bool {
	for i, free := range d.free {
		if d.step[i], d.shift[i] = -d.grad[i], 0; !free {
			d.shift[i] = math.Inf(1)
		}
	}
	if !d.factor(ctx) {
		return false
	}
	d.cholesky.solve(d.step)
	return true
}

// factor factors Q + diag(d.shift), with as little more on the diagonal as makes
// that definite. Along a null vector on which f falls, the step is then so long
// that it reaches a bound or shows that there is none.
func (d *solver) factor(ctx context.Context) bool {
	for more := 1e-14; more < 1 && ctx.Err() == nil; more *= 100 {
		linalg.Axpy(d.shift, more, d.diagonal)
		if d.cholesky.factor(ctx, d.shift) {
			return true
		}
	}
	return false
}

// cgSpace is the work space of conjugate gradients.
type cgSpace struct{ scale, z, p, qp []float64 }

// conjugateGradients sets d.step to the way towards the minimum over the free
// variables, preconditioned by the diagonal. It overwrites d.grad.
func (d *solver) conjugateGradients(ctx context.Context, target float64) {
	n, w, r := d.Dim(), &d.cg, d.grad
	w.scale, w.z, w.p, w.qp = linalg.Resize(w.scale, n), linalg.Resize(w.z, n), linalg.Resize(w.p, n), linalg.Resize(w.qp, n)
	clear(d.step)
	clear(w.p)
	for i, free := range d.free {
		if w.scale[i] = 0; free {
			w.scale[i] = 1 / d.diagonal[i]
		}
	}
	for k, previous := 0, 1.0; k < 2*n && ctx.Err() == nil; k++ {
		var rz, square, size float64
		for i, scale := range w.scale {
			if w.z[i] = scale * r[i]; scale != 0 {
				rz, square = rz+r[i]*w.z[i], square+r[i]*r[i]
			}
		}
		if !(rz > 0) || k > 0 && (math.Sqrt(square) <= target || d.factorPays()) {
			return
		}
		beta := rz / previous
		for i, z := range w.z {
			w.p[i] = beta*w.p[i] - z
			size += d.diagonal[i] * w.p[i] * w.p[i]
		}
		d.multiply(w.qp, w.p)
		d.products++
		curvature, flat := linalg.Dot(w.p, w.qp), 1e-14*size
		linalg.Axpy(d.step, rz/max(curvature, flat), w.p)
		if curvature <= flat {
			return
		}
		linalg.Axpy(r, rz/curvature, w.qp)
		previous = rz
	}
}
