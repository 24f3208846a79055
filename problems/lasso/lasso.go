package lasso

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// Options shape the problem.
type Options struct {
	Lambda float64
	// Intercept adds an unpenalised constant, by centring A and b.
	Intercept bool
	// Standardize penalises the coefficients of columns scaled to variance 1,
	// taken over the number of rows. A constant column gets the coefficient 0.
	Standardize bool
}

// Level is the problem as a framework.Level. Its variables are the coefficients
// of the centred and scaled columns, and its certificate is the relative duality
// gap.
type Level struct {
	*level
	mean, scale []float64 // of the columns; nil if they are not centred, or not scaled
	meanB       float64
}

type level = regression.Level

// New returns the problem for a and b. It keeps both, and changes neither.
func New(a linalg.Matrix, b []float64, o Options) (*Level, error) {
	l := new(Level)
	err := regression.Check(a, b)
	if err == nil && (o.Intercept || o.Standardize) {
		a, err = l.transform(a, o)
	}
	if err != nil {
		return nil, err
	}
	if o.Intercept {
		b = slices.Clone(b)
		l.meanB = center(b)
	}
	if l.level, err = regression.New(a, b, false); err != nil {
		return nil, err
	}
	return l, l.SetLambda(o.Lambda)
}

// Lambda returns the penalty.
func (l *Level) Lambda() float64 { return l.level.Lambda() }

// SetLambda changes the penalty, between two solves.
func (l *Level) SetLambda(lambda float64) error { return l.level.SetLambda(lambda) }

// MaxLambda returns the least penalty at which the solution is 0.
func (l *Level) MaxLambda() float64 { return l.level.MaxLambda() }

// Coefficients returns the model at the point x, in the units of a and b.
func (l *Level) Coefficients(x []float64) (coefficients []float64, intercept float64) {
	coefficients = slices.Clone(x)
	if l.scale != nil {
		floats.Mul(coefficients, l.scale)
	}
	return coefficients, l.meanB - linalg.Dot(l.mean, coefficients)
}
