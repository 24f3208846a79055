package levels

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Minimising bucket over e leaves the Huber loss of width lambda. For a small
// lambda that is nearly a linear program, in which Newton's method sees almost
// no curvature. So the coarse level has a wider loss with the same outer slope,
//
//	f(x) = (lambda/width) sum huber_width(Ax - b),
//
// and the width narrows to lambda as each wider problem is roughly solved.

// huberSubset is that problem on some columns.
type huberSubset struct {
	subset
	width float64
}

// Huber gives a solver the data of f.
func (s *huberSubset) Huber() (a linalg.Matrix, b []float64, width float64) { return s.a, s.b, s.width }

func (s *huberSubset) Eval(grad, x []float64) float64 { return s.eval(s.a, grad, x) }

func (s *huberSubset) eval(a linalg.Matrix, grad, x []float64) (f float64) {
	r, lambda := s.residual(a, x), s.term.(terms.L1).Lambda
	for i, v := range r {
		u := math.Copysign(1, v)
		if math.Abs(v) < s.width {
			u = v / s.width
		}
		f, r[i] = f+u*(v-u*s.width/2), lambda*u
	}
	if grad != nil {
		a.MulTransVec(grad, r)
	}
	return lambda * f
}

// huberModel is Support with an error block.
type huberModel struct {
	selection
	a      linalg.Matrix
	coarse *huberSubset
	stay   int // cycles at this width
}

const (
	narrowBy    = 3
	narrowUnder = 1.5 // the highest score at which a width counts as solved
	longestStay = 30  // a weak solver must not hold the width for ever
)

func newHuberModel(s selection, whole subset) framework.Coarse {
	return &huberModel{selection: s, a: whole.a, coarse: &huberSubset{subset: whole}}
}

func (m *huberModel) Level() framework.Level { return m.coarse }

func (m *huberModel) Center(ctx context.Context, xH, x []float64) error {
	c, lambda := m.coarse, m.lambda()
	if lambda == 0 {
		return framework.Skip("skipped: at lambda 0 the error block alone fits b")
	}
	if m.index == nil {
		if m.worthStarting(x, c.b) {
			copy(m.point, x)
		}
		c.width = max(lambda, floats.Norm(c.residual(m.a, m.point), 1)/float64(2*len(c.b)))
	}
	c.eval(m.a, m.scores, m.point)
	m.stay++
	if used, unused := m.score(lambda); max(used, unused) < narrowUnder || m.stay > longestStay {
		c.width, m.stay = max(lambda, c.width/narrowBy), 0
	}
	return m.choose(ctx, &c.subset, m.a, xH)
}

// Lift pairs the coarse answer with the e that is best for it.
func (m *huberModel) Lift(d, x, xH []float64) {
	m.selection.Lift(d, x, xH)
	n, lambda := len(m.point), m.lambda()
	for i, r := range m.coarse.residual(m.coarse.a, xH) {
		d[n+i] = terms.Shrink(-r, lambda) - x[n+i]
	}
}
