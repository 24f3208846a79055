package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// resolution is what all levels have: the wavelet coefficients of a picture as
// variables, in units that balance the bands, and the Hessian W G W', where G is a convolution.
type resolution struct {
	*wavelet
	gram    kernel    // of G
	units   []float64 // a coefficient is its variable times this
	penalty terms.WeightedL1
	picture []float64 // work
}

func (r *resolution) Dim() int             { return r.size() }
func (r *resolution) Term() framework.Term { return r.penalty }
func (r *resolution) IsQuadratic() bool    { return true }

// draw sets r.picture to the one that the variables x stand for.
func (r *resolution) draw(x []float64) { r.synthesise(r.picture, floats.MulTo(r.picture, r.units, x)) }

// measure is the adjoint of draw.
func (r *resolution) measure(grad, picture []float64) {
	r.analyse(grad, picture)
	floats.Mul(grad, r.units)
}

// photo is the finest level.
type photo struct {
	resolution
	blur    *filter
	b, grad []float64
}

func newPhoto(s shape, b []float64, blur kernel, lambda float64) *photo {
	r := resolution{wavelet: newWavelet(s, scales), gram: autocorrelation(blur), units: make([]float64, len(b)), picture: make([]float64, len(b))}
	balance(r.units, r.gram)
	r.penalty.Weights = floats.ScaleTo(make([]float64, len(b)), lambda, r.units)
	return &photo{r, blur.on(s), b, make([]float64, len(b))}
}

// Eval implements framework.Level. K is symmetric, so the gradient is W K r.
func (l *photo) Eval(grad, x []float64) float64 {
	r := l.picture
	l.draw(x)
	l.blur.apply(r, r)
	linalg.Axpy(r, -1, l.b)
	f := linalg.Dot(r, r) / 2
	if grad != nil {
		l.blur.apply(r, r)
		l.measure(grad, r)
	}
	return f
}

// Certify implements framework.Certifier with the duality gap. The dual point
// is the residual, shrunk by s until it is feasible.
func (l *photo) Certify(x []float64) (framework.Assessment, error) {
	f, g, s := l.Eval(l.grad, x), l.penalty.Value(x), 1.0
	for i, weight := range l.penalty.Weights {
		if slope := math.Abs(l.grad[i]); s*slope > weight {
			s = weight / slope
		}
	}
	gap := max(0, (1-s)*(1-s)*f+g+s*linalg.Dot(x, l.grad))
	if gap > 0 {
		gap /= f + g
	}
	return framework.Assessment{Objective: f + g, Certificate: framework.Certificate{Kind: "relative-duality-gap", Value: gap}}, nil
}
