package newton

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// quadratic is the model of the objective at a point: the penalty, plus
//
//	grad'd + d'(A' diag(curvature) A + diag(ridge)) d / 2.
type quadratic struct {
	model            *linear.Model
	penalty          terms.Penalty
	slope, curvature []float64 // of each row; nil curvatures are ones
	grad             []float64 // A' slope
	ridge            []float64 // nil for none

	// The intercept is eliminated by centring the columns: see center.
	centered linalg.Matrix
	shift    float64 // the step of the intercept, beyond what the centring gives it

	band float64    // of a Sharp loss at the last step, and otherwise 0
	wide linear.Fit // under the band before that
}

// innerSolver minimises a quadratic.
type innerSolver interface {
	// minimise goes from x until the violation is the given share of that at x. It calls
	// q.center.
	minimise(ctx context.Context, q *quadratic, x []float64, share float64)
	// wasExact reports whether the last call did all that it was asked.
	wasExact() bool
	// size returns the norm of d with each column scaled to its curvature.
	size(d []float64) float64
}

// setRows takes the derivatives from fit. Just after a band has narrowed, the rows inside
// the old one count as curved: for a fixed set of rows the solution is linear in the
// band, so that step follows its path (Madsen and Nielsen, SIAM J. Optim. 3, 1993).
func (q *quadratic) setRows(fit *linear.Fit) (followsPath bool) {
	q.slope, q.curvature = fit.Slope, fit.Curvature
	loss, isSharp := q.model.Loss.(linear.Sharp)
	if !isSharp {
		return false
	}
	before := q.band
	q.band = loss.Band()
	if before <= q.band {
		return false
	}
	wider := *q.model
	wider.Loss = loss.Widen(before)
	q.wide.Z = fit.Z
	q.wide.Update(&wider)
	q.slope, q.curvature = q.wide.Slope, q.wide.Curvature
	for i, c := range q.curvature {
		if c > 0 {
			q.slope[i] *= before / q.band
			q.curvature[i] *= before / q.band
		}
	}
	return true
}

// center eliminates the intercept, for a Hessian with the given curvatures, and returns
// the matrix of that Hessian. It makes grad the gradient with that matrix.
func (q *quadratic) center(curvature []float64) linalg.Matrix {
	m := q.model
	q.centered = m.A
	q.shift = 0
	if !m.Intercept {
		return m.A
	}
	mean, total := m.ColumnMeans(curvature)
	pull := floats.Sum(q.slope)
	q.centered = linalg.Center(m.A, mean, linalg.Filled(len(mean), 1))
	linalg.Axpy(q.grad, -pull, mean)
	if total > 0 {
		q.shift = -pull / total
	}
	return q.centered
}

// change returns, in the memory of dst, what the step d does to the fitted values.
func (q *quadratic) change(dst, d []float64) []float64 {
	dst = linalg.Resize(dst, len(q.slope))
	q.centered.MulVec(dst, d)
	if q.shift != 0 {
		floats.AddConst(q.shift, dst)
	}
	return dst
}

// slopeNoise returns the rounding error of the slope along a step of the given size and
// change. Following a slope under it would send x far along a null vector of A.
func (q *quadratic) slopeNoise(size float64, change []float64, fit *linear.Fit) float64 {
	const (
		epsilon   = 0x1p-52
		roundings = 8 // allowed for in an entry of a product
	)
	typical := 1.0
	if q.curvature != nil {
		typical = floats.Sum(q.curvature) / float64(len(q.curvature))
	}
	if !(typical > 0) {
		return 0
	}
	ofProduct := roundings * size * linalg.Norm(fit.Slope) / math.Sqrt(typical)
	ofFit := typical * linalg.Norm(fit.Z) * linalg.Norm(change) / math.Sqrt(float64(len(change)))
	return epsilon * (ofProduct + ofFit)
}

// relative returns a violation as a share of the penalty's weight, and at most 1.
func (q *quadratic) relative(violation float64) float64 {
	weight := max(linalg.MaxNorm(q.penalty.L1), linalg.MaxNorm(q.penalty.GroupWeights))
	if weight == 0 {
		// The norm of the slopes bounds the gradient, for columns of norm 1.
		weight = linalg.Norm(q.slope)
	}
	return min(1, violation/weight)
}
