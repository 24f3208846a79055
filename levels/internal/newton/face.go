package newton

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// faceModel is the quadratic model on the free variables, each kept to its side of its
// kink. It is damped by the identity, in proportion to the residual.
type faceModel struct {
	*base
	face  terms.Face
	level faceLevel

	entrants  []int   // the variables that were let off their kinks in the last cycle
	curvature float64 // over the first residual; 0 until it is known
}

// fewestEntrants is how many variables may always leave their kinks.
const fewestEntrants = 10

func newFaceModel(b *base) *faceModel {
	n := len(b.x)
	m := &faceModel{base: b}
	m.level = faceLevel{
		model:   m,
		index:   linalg.Sequence(n),
		slope:   make([]float64, n),
		whole:   make([]float64, n),
		product: make([]float64, n),
	}
	return m
}

func (m *faceModel) Level() framework.Level { return &m.level }

func (m *faceModel) Center(_ context.Context, xH, x []float64) error {
	if err := m.center(x); err != nil {
		return err
	}
	m.face.Set(&m.penalty, m.x, m.grad)
	residual := linalg.Norm(m.face.Slope)
	if residual == 0 {
		return framework.Skip("skipped: every variable is at its minimum")
	}
	m.limitEntrants()
	m.gatherFree()
	if m.curvature == 0 {
		m.curvature = m.curvatureAlongSlope(xH, residual) / residual
	}
	m.level.ridge = m.damping.share * m.curvature * residual
	clear(xH)
	return nil
}

// gatherFree gives the level the variables that are not held, with their slopes and the bounds on their steps.
func (m *faceModel) gatherFree() {
	l := &m.level
	l.index = l.index[:0]
	l.slope = l.slope[:0]
	l.box = terms.Box{Lower: l.box.Lower[:0], Upper: l.box.Upper[:0]}
	for j, slope := range m.face.Slope {
		if m.face.IsHeld(j) {
			continue
		}
		l.index = append(l.index, j)
		l.slope = append(l.slope, slope)
		l.box.Lower = append(l.box.Lower, m.face.Lower[j]-m.x[j])
		l.box.Upper = append(l.box.Upper, m.face.Upper[j]-m.x[j])
	}
}

// curvatureAlongSlope returns s'Hs/s's, without the ridge, for the slope s. Where f is flat,
// it returns the curvature that would keep the step to the size of x.
func (m *faceModel) curvatureAlongSlope(work []float64, residual float64) float64 {
	l := &m.level
	l.ridge = 0
	product := work[:len(l.slope)]
	l.MulHessian(product, nil, l.slope)
	curvature := max(0, linalg.Dot(product, l.slope)/linalg.Dot(l.slope, l.slope))
	size := cmp.Or(linalg.Norm(m.x), m.length, 1)
	return cmp.Or(curvature, residual/size)
}

// limitEntrants holds all but the worst of the variables that want to leave a kink. Most
// would go back, as correlated ones do once the first has moved. They may be half as many
// as the variables in use, or more while nearly all of those let in have stayed.
func (m *faceModel) limitEntrants() {
	const stayingShare, growth = 0.8, 4
	stayed := 0
	for _, j := range m.entrants {
		if !m.isResting(j) {
			stayed++
		}
	}
	earned := 0
	if float64(stayed) >= stayingShare*float64(len(m.entrants)) {
		earned = growth * stayed
	}
	inUse := 0
	m.entrants = m.entrants[:0]
	for j := range m.x {
		switch {
		case m.face.IsHeld(j):
		case m.isResting(j):
			m.entrants = append(m.entrants, j)
		default:
			inUse++
		}
	}
	room := max(fewestEntrants, inUse/2, earned)
	if len(m.entrants) <= room {
		return
	}
	slope := m.face.Slope
	slices.SortStableFunc(m.entrants, func(i, j int) int { return cmp.Compare(math.Abs(slope[j]), math.Abs(slope[i])) })
	for _, j := range m.entrants[room:] {
		m.face.Hold(j)
	}
	m.entrants = m.entrants[:room]
}

// isResting reports whether variable j is at an end of its piece.
func (m *faceModel) isResting(j int) bool {
	return m.x[j] == m.face.Lower[j] || m.x[j] == m.face.Upper[j]
}

func (m *faceModel) Lift(d, _, xH []float64) {
	step := m.level.spread(xH)
	m.face.Move(m.trial, 1, step)
	// At the minimum of a quadratic, the gain is half the slope.
	m.propose(d, -linalg.Dot(m.level.slope, xH)/2)
}

// faceLevel is the quadratic in the step of the free variables.
type faceLevel struct {
	model          *faceModel
	index          []int
	slope          []float64
	box            terms.Box
	ridge          float64
	whole, product []float64 // fine vectors
}

func (l *faceLevel) Dim() int             { return len(l.index) }
func (l *faceLevel) Term() framework.Term { return l.box }
func (l *faceLevel) IsQuadratic() bool    { return true }

// spread returns the fine vector with v at the free variables.
func (l *faceLevel) spread(v []float64) []float64 {
	clear(l.whole)
	for k, j := range l.index {
		l.whole[j] = v[k]
	}
	return l.whole
}

// MulHessian implements framework.HessianProduct.
func (l *faceLevel) MulHessian(dst, _, v []float64) {
	whole := l.spread(v)
	l.model.differences.Multiply(l.product, whole)
	l.model.face.AddHessian(l.product, whole)
	for k, j := range l.index {
		dst[k] = l.product[j] + l.ridge*whole[j]
	}
}

func (l *faceLevel) Eval(grad, d []float64) float64 {
	if linalg.MaxNorm(d) == 0 {
		copy(grad, l.slope)
		return 0
	}
	product := grad
	if product == nil {
		product = make([]float64, len(d))
	}
	l.MulHessian(product, nil, d)
	value := linalg.Dot(l.slope, d) + linalg.Dot(product, d)/2
	linalg.Axpy(product, 1, l.slope)
	return value
}

// IsLast reports whether l is the level of a model without a matrix.
func IsLast(l framework.Level) bool {
	_, ok := l.(*faceLevel)
	return ok
}
