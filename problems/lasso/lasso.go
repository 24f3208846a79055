package lasso

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// Options shape the problem.
type Options struct {
	Lambda float64
	// Intercept adds an unpenalised constant.
	Intercept bool
	// Standardize penalises the coefficients of columns scaled to variance 1, taken
	// over the sum of the weights. A constant column gets the coefficient 0.
	Standardize bool
	// Loss is linear.Squares if it is nil.
	Loss linear.Loss
	// Shape, if not nil, changes the weights of the rows and the form of the penalty.
	Shape *Shape
}

// Level is the problem as a framework.Level. Its variables are the coefficients
// of the centred and scaled columns, and its certificate is the relative duality
// gap. Least squares with no penalty and no bound has the relative norm of its gradient
// instead, and the gap as its second test.
type Level struct {
	*level
	*columns
	whole  linalg.Matrix // the transformed matrix, which keeps no columns
	shape  *Shape
	lambda float64
	meanB  float64

	maxLambda float64
	// The norm of the gradient at 0, and what slopeReference has made of it.
	firstSlope, reference float64
}

type level = linear.Level

// New returns the problem for a and b. It keeps both, and changes neither.
func New(a linalg.Matrix, b []float64, o Options) (*Level, error) {
	l := &Level{shape: cmp.Or(o.Shape, &Shape{})}
	m := linear.Model{A: a, B: b, Weights: l.shape.Weights, Loss: o.Loss}
	if m.Loss == nil {
		m.Loss = linear.Squares{}
	}
	if err := m.Check(); err != nil {
		return nil, err
	}
	_, n := a.Dims()
	if err := l.shape.check(n); err != nil {
		return nil, err
	}
	m.A, l.columns = transform(a, m.Weights, o)
	// Under Squares, centring b as well takes the intercept out for good.
	if o.Intercept && m.IsQuadratic() {
		m.B = slices.Clone(b)
		l.meanB = center(m.B, m.Weights)
	} else {
		m.Intercept = o.Intercept
	}
	var err error
	l.whole = m.A
	l.level, err = linear.NewLevel(m, terms.L1{})
	if err != nil {
		return nil, err
	}
	if err := l.measureOrigin(); err != nil {
		return nil, err
	}
	return l, l.SetLambda(o.Lambda)
}

// Lambda returns the penalty.
func (l *Level) Lambda() float64 { return l.lambda }

// SetLambda changes the penalty, between two solves.
func (l *Level) SetLambda(lambda float64) error {
	if err := regression.CheckPenalty("lambda", lambda); err != nil {
		return err
	}
	l.lambda = lambda
	return l.SetTerm(l.shape.term(lambda, l.Dim()))
}

// MaxLambda returns the least penalty at which every penalised variable is 0. It is +Inf
// under a pure ridge.
func (l *Level) MaxLambda() float64 { return l.maxLambda }

// Coefficients returns the model at the point x, in the units of a and b.
func (l *Level) Coefficients(x []float64) (coefficients []float64, intercept float64) {
	coefficients, intercept = slices.Clone(x), l.meanB
	if l.Linear().Intercept {
		intercept = l.Fit(x).Intercept
	}
	if l.scale != nil {
		floats.Mul(coefficients, l.scale)
	}
	return coefficients, intercept - linalg.Dot(l.mean, coefficients)
}

// Certify implements framework.Certifier.
func (l *Level) Certify(x []float64) (framework.Assessment, error) {
	if l.lambda > 0 || l.shape.Positive || !l.IsQuadratic() {
		return l.level.Certify(x)
	}
	grad := make([]float64, len(x))
	f := l.Eval(grad, x)
	c := framework.Certificate{Kind: "relative-projected-gradient", Value: linalg.Norm(grad) / l.slopeReference()}
	return framework.Assessment{Objective: f, Certificate: c}, nil
}

// slopeReference returns the norm of the gradient at 0, or more if b is so nearly
// orthogonal to the columns that this could not fall by the tolerance.
func (l *Level) slopeReference() float64 {
	const leastShare = 1e-8
	if l.reference == 0 {
		m := l.Linear()
		_, squares := linalg.WeightedMoments(m.A, m.Weights)
		bound := math.Sqrt(floats.Sum(squares)) * math.Sqrt(linear.WeightedDot(m.Weights, m.B, m.B))
		l.reference = cmp.Or(max(l.firstSlope, leastShare*bound), 1)
	}
	return l.reference
}

// squares returns the level in the form that has coarse dictionaries, or nil.
func (l *Level) squares() *regression.Squares {
	_, isL1 := l.Term().(terms.L1)
	if m := l.Linear(); m.IsPlain() && isL1 {
		return regression.NewSquares(l.whole, m.B, false, l.Term())
	}
	return nil
}

// Coarsen implements framework.Coarsener, for plain least squares with an l1 penalty.
func (l *Level) Coarsen(t *framework.Transfer) (framework.Level, error) {
	if s := l.squares(); s != nil {
		return s.Coarsen(t)
	}
	return nil, errors.ErrUnsupported
}

// Structure implements framework.Structured.
func (l *Level) Structure(uses framework.Uses) framework.Structure {
	return regression.NewSquares(l.whole, l.Linear().B, false, l.Term()).Structure(uses)
}
