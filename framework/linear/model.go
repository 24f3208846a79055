package linear

import (
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Model describes a level as a linear model. Whoever is given one must not change it.
type Model struct {
	A linalg.Matrix
	B []float64
	// Weights has one for each row, none negative. Nil is ones.
	Weights []float64
	Loss    Loss
	// Intercept adds to each fitted value the constant that is best for x. It is no
	// variable of the level.
	Intercept bool
	// Term is g on the columns.
	Term terms.Separable

	// Complete is for a level with further variables, after those of the columns, which
	// the Loss has minimised out. It sets them to their best for the fitted values z.
	Complete func(rest, z []float64)

	// The rest is what a coarse model and a solver agree on.

	// Version, unless it is 0, promises that the weights and each numbered column are
	// the same as whenever it last had this value. A solver may then keep their products.
	Version int
	// Columns numbers the columns, ascending. Nil is 0, 1, 2 and so on.
	Columns []int
	// Slack is a violation of optimality under which a solver's work would be wasted,
	// since the model will then change. At 0 the solver decides.
	Slack float64
}

// Described is a level that is a linear model.
type Described interface {
	// Linear returns the model as it is now. Call it again after the level's data change.
	Linear() *Model
}

// ErrNotLinear is the error of a part that has been given another kind of level.
var ErrNotLinear = errors.New("it needs a linear model with a separable term (linear.Described, or framework.Regression), as lasso and bucket are")

// Of returns the model of a Described level, or of a framework.Regression with a
// separable term. Nothing is promised of the latter's data, so its Version is 0.
func Of(l framework.Level) (*Model, error) {
	if own, ok := l.(Described); ok && own.Linear() != nil {
		return own.Linear(), nil
	}
	data, isRegression := l.(framework.Regression)
	g, isSeparable := terms.AsSeparable(l.Term())
	if !isRegression || !isSeparable {
		return nil, ErrNotLinear
	}
	a, b := data.Regression()
	if a == nil {
		return nil, ErrNotLinear
	}
	if _, n := a.Dims(); n == l.Dim() {
		return &Model{A: a, B: b, Loss: Squares{}, Term: g}, nil
	}
	if l1, ok := l.Term().(terms.L1); ok {
		return WithErrors(a, b, l1.Lambda), nil
	}
	return nil, ErrNotLinear
}

// WithErrors returns the model of |Ax + e - b|^2 / 2 + lambda (|x|_1 + |e|_1), whose
// variables are x and then e. Minimising over e leaves the Huber loss of width lambda.
func WithErrors(a linalg.Matrix, b []float64, lambda float64) *Model {
	return &Model{
		A: a, B: b, Loss: Huber{Width: lambda}, Term: terms.Penalty{L1: terms.Each{lambda}},
		Complete: func(e, z []float64) {
			for i, v := range z {
				e[i] = terms.Shrink(b[i]-v, lambda)
			}
		},
	}
}

// counts reports whether row i has any weight. Nil weights are ones.
func counts(weights []float64, i int) bool { return weights == nil || weights[i] > 0 }

// IsQuadratic reports whether the loss is Squares.
func (m *Model) IsQuadratic() bool {
	_, ok := m.Loss.(Squares)
	return ok
}

// IsPlain reports whether f is just |Ax - b|^2 / 2.
func (m *Model) IsPlain() bool { return m.IsQuadratic() && m.Weights == nil && !m.Intercept }
