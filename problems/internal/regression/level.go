package regression

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Level is the finest level. Its variables are x, then e if it has an error block.
type Level struct {
	squares
	kept linalg.Matrix // a, keeping the columns that support levels select

	// The residual Ax + e - b at the last point certified and, without an error
	// block, the gradient there. A cycle starts by asking for both.
	at, residual, gradient []float64

	maxLambda, firstSlope float64   // the largest entry and the norm of the gradient at 0
	dual, change          []float64 // work vectors of one entry a row
	step                  []float64 // and one of an entry a variable
}

// squares is f, with what coarse levels share with the finest.
type squares struct {
	a          linalg.Matrix
	b, r       []float64
	cols       int
	errorBlock bool
	term       framework.Term
}

// New returns the level for a and b, with lambda 0. It keeps both.
func New(a linalg.Matrix, b []float64, errorBlock bool) (*Level, error) {
	if err := Check(a, b); err != nil {
		return nil, err
	}
	m, n := a.Dims()
	l := &Level{
		squares: squares{a: a, b: b, r: make([]float64, m), cols: n, errorBlock: errorBlock, term: terms.L1{}},
		kept:    linalg.KeepColumns(a), dual: make([]float64, m), change: make([]float64, m),
	}
	l.at, l.residual, l.gradient = make([]float64, l.Dim()), floats.ScaleTo(make([]float64, m), -1, b), make([]float64, n)
	a.MulTransVec(l.gradient, l.residual)
	l.maxLambda, l.firstSlope = largest(l.gradient), l.slope()
	if sum := l.firstSlope + linalg.Dot(b, b); sum-sum != 0 {
		return nil, NotFinite(a)
	}
	return l, nil
}

// Check refuses shapes that do not fit, and a b that is not finite.
func Check(a linalg.Matrix, b []float64) error {
	switch m, n := a.Dims(); {
	case m == 0 || n == 0:
		return fmt.Errorf("the matrix A is empty (%d x %d)", m, n)
	case m != len(b):
		return fmt.Errorf("the matrix A is %d x %d, but b has %d entries; it needs one for each row", m, n, len(b))
	}
	if i := slices.IndexFunc(b, func(v float64) bool { return v-v != 0 }); i >= 0 {
		return fmt.Errorf("entry %d of b is %v", i+1, b[i])
	}
	return nil
}

// NotFinite says why a product with a was not finite.
func NotFinite(a linalg.Matrix) error {
	if i, j, found := linalg.FindNonFinite(a, false); found {
		return fmt.Errorf("row %d, column %d of A is %v", i+1, j+1, a.At(i, j))
	}
	return errors.New("the data are so large that their squares overflow; scale them down")
}

// CheckPenalty refuses a value of the named parameter that is negative or not finite.
func CheckPenalty(name string, v float64) error {
	if !(v >= 0) || math.IsInf(v, 0) {
		return fmt.Errorf("%s is %v; it must be finite and not negative", name, v)
	}
	return nil
}

// SetLambda changes the penalty.
func (l *Level) SetLambda(lambda float64) error {
	err := CheckPenalty("lambda", lambda)
	if err == nil {
		l.term = terms.L1{Lambda: lambda}
	}
	return err
}

// Lambda returns the penalty.
func (l *Level) Lambda() float64 { return l.term.(terms.L1).Lambda }

// MaxLambda returns |A'b|_inf. For LASSO that is the least penalty at which the solution is 0.
func (l *Level) MaxLambda() float64 { return l.maxLambda }

// Dim implements framework.Level.
func (s *squares) Dim() int {
	if s.errorBlock {
		return s.cols + len(s.b)
	}
	return s.cols
}

// Term implements framework.Level.
func (s *squares) Term() framework.Term { return s.term }

// IsQuadratic implements framework.Quadratic.
func (*squares) IsQuadratic() bool { return true }

// Regression implements framework.Regression.
func (l *Level) Regression() (linalg.Matrix, []float64) { return l.kept, l.b }

// Eval implements framework.Level.
func (l *Level) Eval(grad, x []float64) float64 {
	if (grad == nil || !l.errorBlock) && slices.Equal(x, l.at) {
		copy(grad, l.gradient)
		return linalg.Dot(l.residual, l.residual) / 2
	}
	return l.eval(l.kept, grad, l.r, x[:l.cols], x[l.cols:])
}

// eval sets r = a x + e - b and, unless it is nil, grad. It returns f.
func (s *squares) eval(a linalg.Matrix, grad, r, x, e []float64) float64 {
	if grad == nil {
		a.MulVec(r, x)
	} else {
		clear(r)
	}
	linalg.Axpy(r, -1, s.b)
	linalg.Axpy(r[:len(e)], 1, e)
	if grad != nil {
		linalg.Residual(grad[:len(x)], r, a, x)
		copy(grad[len(x):], r)
	}
	return linalg.Dot(r, r) / 2
}

// moveTo brings the remembered residual and gradient to x.
func (l *Level) moveTo(x []float64) {
	if slices.Equal(x, l.at) {
		return
	}
	copy(l.at, x)
	grad := l.gradient
	if l.errorBlock {
		grad = nil
	}
	l.eval(l.kept, grad, l.residual, x[:l.cols], x[l.cols:])
}

// largest returns |v|_inf, or NaN.
func largest(v []float64) float64 {
	var top uint64 // Magnitudes are ordered as their bits are, with NaN last.
	for _, u := range v {
		top = max(top, math.Float64bits(u)<<1)
	}
	return math.Float64frombits(top >> 1)
}
