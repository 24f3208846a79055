package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// A dual point may need given products with some columns S: 0 for those without a
// penalty. The nearest u that has them, as the conjugate of the loss measures
// distance, is u + H A_S d for the Newton step d on S, with H the rows' curvatures.

// projector finds that step by conjugate gradients on the columns themselves. The
// Gram matrix only preconditions them, so its squared condition number costs
// iterations, and no accuracy.
type projector struct {
	columns []int // that the preconditioner is for, if the curvatures never change
	factor  linalg.Cholesky
	kept    []int     // the places of the columns in the factor
	squares []float64 // the diagonal of the Gram matrix
	inOrder []float64
}

// maxFactored is the most columns whose Gram matrix is formed. Beyond it, its diagonal serves.
const maxFactored = 4096

func (p *projector) prepare(a linalg.Matrix, curvature []float64) {
	_, n := a.Dims()
	p.factor.Reset()
	if n > maxFactored {
		_, p.squares = linalg.WeightedMoments(a, curvature)
		return
	}
	gram := make([][]float64, n)
	for k := range gram {
		gram[k] = make([]float64, n)
	}
	linalg.WeightedGram(gram, a, curvature, 0)
	p.squares = make([]float64, n)
	p.kept = p.kept[:0]
	for k, row := range gram {
		p.squares[k] = row[k]
		if row[k] > 0 {
			p.kept = append(p.kept, k)
		}
	}
	p.factor.Append(gram, p.kept)
}

func (p *projector) byDiagonal(dst, v []float64) {
	clear(dst)
	for k, square := range p.squares {
		if square > 0 {
			dst[k] = v[k] / square
		}
	}
}

func (p *projector) byFactor(dst, v []float64) {
	clear(dst)
	p.inOrder = p.inOrder[:0]
	for _, k := range p.kept {
		p.inOrder = append(p.inOrder, v[k])
	}
	p.factor.Solve(p.inOrder)
	for i, k := range p.kept {
		dst[k] = p.inOrder[i]
	}
}

// project returns a copy of u whose products with the given columns are -slopes, or 0
// if that is nil, with the fall of f that the Newton step promises.
func (l *Level) project(u []float64, columns []int, slopes []float64) (moved []float64, fall float64) {
	// The factor is nearly exact and needs few steps. The diagonal may need very many.
	const factoredSteps, diagonalSteps = 30, 2000
	p := &l.dual.projector
	h := l.fit.Curvature
	some := l.model
	some.A = l.model.A.SelectColumns(columns)
	a := some.A
	if some.Intercept {
		mean, _ := some.ColumnMeans(h)
		a = linalg.Center(a, mean, linalg.Filled(len(mean), 1))
	}
	if !l.model.IsQuadratic() || !slices.Equal(columns, p.columns) {
		p.prepare(a, h)
		p.columns = slices.Clone(columns)
	}
	s := projection{a: a, curvature: h, squares: p.squares, slopes: slopes, u: slices.Clone(u)}
	if len(columns) <= maxFactored {
		s.run(p.byFactor, factoredSteps)
	}
	// Long steps along nearly dependent columns leave rounding errors along the others.
	s.run(p.byDiagonal, diagonalSteps)
	return s.u, s.fall
}

// projection is one point on its way to the given products.
type projection struct {
	a                          linalg.Matrix
	curvature, squares, slopes []float64

	u    []float64
	fall float64
}

// run takes steps until the products are as near as rounding allows.
func (s *projection) run(precondition func(dst, v []float64), steps int) {
	// A slope under this share of its terms is rounding.
	const noise = 16 * epsilon
	miss := make([]float64, len(s.squares))
	change := make([]float64, len(s.u))
	measure := func() {
		s.a.MulTransVec(miss, s.u)
		linalg.Axpy(miss[:len(s.slopes)], 1, s.slopes)
	}
	measure()
	// It leaves in change the move of u for a step of v.
	multiply := func(dst, v []float64) {
		s.a.MulVec(change, v)
		if s.curvature != nil {
			floats.Mul(change, s.curvature)
		}
		s.a.MulTransVec(dst, change)
	}
	var cg linalg.ConjugateGradients
	cg.Start(miss, multiply, precondition)
	sizeOfU := linalg.Norm(s.u) * math.Sqrt(float64(len(s.u))/totalOf(s.curvature, len(s.u)))
	for range steps {
		found := cg.Next()
		if !found {
			return
		}
		size := math.Sqrt(WeightedDot(s.squares, cg.Direction, cg.Direction))
		if !(cg.Energy > noise*size*sizeOfU && cg.Curvature > 0) {
			return
		}
		linalg.Axpy(s.u, cg.Energy/cg.Curvature, change)
		s.fall += cg.Advance(nil)
		measure()
	}
}

// totalOf sums the curvatures of some rows, which are ones if nil.
func totalOf(curvature []float64, rows int) float64 {
	if curvature == nil {
		return float64(rows)
	}
	return floats.Sum(curvature)
}

// projectedGap is gap for the projection of u.
func (l *Level) projectedGap(p *terms.Penalty, x, u []float64, columns []int, slopes []float64) float64 {
	moved, fall := l.project(u, columns, slopes)
	l.dual.fall = fall
	l.keepInDomain(moved, u)
	drift := floats.Sum(moved) - floats.Sum(u) // With an intercept, a dual point must sum to 0.
	if l.model.Intercept && math.Abs(drift) > orthogonal*floats.Norm(u, 1) {
		return l.gapAt(0, x, u)
	}
	atu := make([]float64, len(x))
	lacking := l.model.siftAt(atu, moved, x)
	return l.gap(p, x, moved, atu, lacking)
}

// keepInDomain undoes the move of each row that has crossed 0 to where the conjugate
// is infinite. No scale would bring it back.
func (l *Level) keepInDomain(moved, u []float64) {
	m := &l.model
	l.dual.pass.run(m, func(s *stretch) {
		copy(s.z, s.of(moved))
		s.unweigh(m, s.z)
		m.Loss.Conjugate(s.value, s.z, s.of(m.B))
		for k, value := range s.value {
			i := s.from + k
			if math.IsInf(value, 1) && moved[i]*u[i] <= 0 {
				moved[i] = 0
			}
		}
	})
}

// isRoundingBound reports whether the penalty is so light that rounding x to float64 may
// alone be what makes the slope of the loss infeasible.
func (l *Level) isRoundingBound(p *terms.Penalty, x []float64, gap, f float64) bool {
	const (
		smallGap = 1e-9 // A relative gap under this is not worth polishing.
		margin   = 10   // for the roughness of the estimate below
	)
	if !(gap > smallGap*math.Abs(f)) || len(p.L2) > 0 {
		return false
	}
	// The terms of the gradient are those at 0, and more where large entries of x cancel.
	length := floats.Norm(x, 1)
	first := l.dual.firstSlope
	size := first * (1 + length*first/l.dual.squaresOfB)
	weight := p.Value(x) / length
	return gap*weight < margin*epsilon*size*math.Abs(f)
}

// polishedGap gives u its optimal products with all the columns in use.
func (l *Level) polishedGap(p *terms.Penalty, x, u []float64) float64 {
	var face terms.Face
	face.Set(p, x, make([]float64, len(x)))
	var columns []int
	var slopes []float64
	for j, slope := range face.Slope {
		if !face.IsHeld(j) {
			columns = append(columns, j)
			slopes = append(slopes, slope)
		}
	}
	if len(columns) == 0 || len(columns) > maxFactored {
		return math.Inf(1)
	}
	return l.projectedGap(p, x, u, columns, slopes)
}
