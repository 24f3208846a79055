package levels

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// subset is a linear model on some columns of another.
type subset struct {
	model linear.Model
	term  framework.Term
	fit   linear.Fit

	target   int  // its usual size
	isMiddle bool // there is a support level under it
	isFresh  bool // its columns have changed since that level was centred

	columns []int
}

// restrict makes s the given columns of whole, which has n of them and the term g.
func (s *subset) restrict(whole *linear.Model, g framework.Term, index []int, n int) {
	s.columns = append(s.columns[:0], index...)
	if whole.Columns != nil {
		for k, j := range index {
			s.columns[k] = whole.Columns[j]
		}
	}
	s.model = *whole
	s.model.A = whole.A.SelectColumns(index)
	s.model.Columns = s.columns
	s.model.Complete = nil
	s.isFresh = true
	s.restrictTerm(whole.Term, g, index, n)
}

// restrictTerm sets the term alone, given g in its separable form too.
func (s *subset) restrictTerm(whole terms.Separable, g framework.Term, index []int, n int) {
	if p, exact := whole.(terms.Penalty); exact {
		s.model.Term = p.Select(index, n)
	} else {
		s.model.Term = &someOf{whole: whole, index: slices.Clone(index), x: make([]float64, n)}
	}
	s.term = s.model.Term
	if l1, ok := g.(terms.L1); ok {
		s.term = l1 // A solver that knows only that term can then work here.
	}
}

func (s *subset) Linear() *linear.Model { return &s.model }
func (s *subset) Term() framework.Term  { return s.term }
func (s *subset) IsQuadratic() bool     { return s.model.IsQuadratic() }

func (s *subset) Dim() int {
	_, n := s.model.A.Dims()
	return n
}

func (s *subset) Eval(grad, x []float64) float64 {
	s.fit.At(&s.model, x)
	if grad != nil {
		s.model.A.MulTransVec(grad, s.fit.Slope)
	}
	return s.fit.Value
}

// Search takes the whole step: the level under this one is a restriction of it,
// and its solver does not raise F.
func (s *subset) Search(x, d []float64) (float64, error) {
	linalg.Axpy(x, 1, d)
	if math.IsInf(s.term.Value(x), 1) { // by rounding
		project(s.term, x)
	}
	return 1, nil
}

// plainSubset is a subset that is also a framework.Regression.
type plainSubset struct{ *subset }

func (s plainSubset) Regression() (linalg.Matrix, []float64) { return s.model.A, s.model.B }

func (s *subset) asLevel() framework.Level {
	if s.model.IsPlain() {
		return plainSubset{s}
	}
	return s
}

// asSubset returns the subset that l is, or nil.
func asSubset(l framework.Level) *subset {
	if plain, ok := l.(plainSubset); ok {
		return plain.subset
	}
	s, _ := l.(*subset)
	return s
}

// someOf is a separable term of the user's own on some variables, with the rest at 0.
type someOf struct {
	whole terms.Separable
	index []int
	x     []float64
}

func (g *someOf) spread(some []float64) []float64 {
	clear(g.x)
	for k, j := range g.index {
		g.x[j] = some[k]
	}
	return g.x
}

func (g *someOf) Value(x []float64) float64 { return g.whole.Value(g.spread(x)) }

func (g *someOf) Prox(dst, v []float64, step float64) {
	all := g.spread(v)
	g.whole.Prox(all, all, step)
	for k, j := range g.index {
		dst[k] = all[j]
	}
}

func (g *someOf) Near(x []float64) terms.Penalty {
	return g.whole.Near(g.spread(x)).Select(g.index, len(g.x))
}

// Conjugate is exact where the other variables are best at 0, and otherwise an upper bound.
func (g *someOf) Conjugate(v []float64) float64 { return g.whole.Conjugate(g.spread(v)) }
