package qp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Curvatures v'Qv are judged against v'Dv, with D the diagonal of Q, so that the
// verdicts do not depend on the units of the variables.
const (
	negative = 1e-7  // under minus this, it is not the rounding of the data
	flat     = 1e-14 // under this, it is the rounding of the arithmetic
)

// NewCertifier returns the certificate that package boxqp describes. The data of l
// must not change once it has been used.
func NewCertifier(l *Level) framework.Certifier { return &certifier{Level: l} }

type certifier struct {
	*Level

	// These are made by the first call of Certify.
	grad, ray []float64
	largest   float64 // entry of the diagonal
	reference float64
	defect    error
}

func (c *certifier) Certify(x []float64) (framework.Assessment, error) {
	if c.grad == nil {
		c.grad, c.ray, c.largest = c.scratch(), make([]float64, len(x)), floats.Max(c.diagonal)
		c.Box.Prox(c.ray, c.ray, 1)
		c.projectedGradient(c.grad, c.ray)
		c.reference, c.defect = cmp.Or(norm(c.grad), c.largest, 1), cmp.Or(c.checkConvex(), c.checkLinear())
	}
	f := c.projectedGradient(c.grad, x)
	a := framework.Assessment{Objective: f, Certificate: framework.Certificate{Kind: "relative-projected-gradient", Value: norm(c.grad) / c.reference}}
	if math.IsInf(f, 1) {
		a.Certificate.Value = f
	}
	// x'Qx is all but zero, or less, only on the way to a defect or at 0.
	if c.defect == nil && 2*(f-linalg.Dot(c.C, x)) < 1e-10*c.largest*linalg.Dot(x, x) {
		return a, c.checkRay(x)
	}
	return a, c.defect
}

// norm is the 2-norm, even where the squares overflow or vanish.
func norm(v []float64) float64 {
	if fast := linalg.Norm(v); fast > 1e-140 && fast < 1e140 {
		return fast
	}
	return floats.Norm(v, 2)
}

// bounds returns those of variable i.
func (c *certifier) bounds(i int) (lower, upper float64) {
	if c.Box.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return c.Box.Lower[i], c.Box.Upper[i]
}

func (c *certifier) fixed(i int) bool {
	lower, upper := c.bounds(i)
	return lower == upper
}

// endless reports whether variable i has no bound on the side of the sign of v.
func (c *certifier) endless(i int, v float64) bool {
	lower, upper := c.bounds(i)
	return v > 0 && math.IsInf(upper, 1) || v < 0 && math.IsInf(lower, -1)
}

// curvature returns v'Qv and v'Dv, and leaves Qv in c.grad.
func (c *certifier) curvature(v []float64) (curvature, size float64) {
	c.multiply(c.grad, v)
	for i, own := range c.diagonal {
		size += own * v[i] * v[i]
	}
	return linalg.Dot(v, c.grad), size
}

var errCurvature = fmt.Errorf("%w: Q is not positive semidefinite: the objective curves downward in some direction", framework.NonConvex)

// checkRay looks for a defect along x, which is where the iterates of a defective
// problem are heading.
func (c *certifier) checkRay(x []float64) error {
	ray := c.ray
	for i, v := range x {
		if ray[i] = 0; !c.fixed(i) {
			ray[i] = v
		}
	}
	if curvature, size := c.curvature(ray); curvature < -negative*size {
		return errCurvature
	}
	for i, v := range ray {
		if !c.endless(i, v) {
			ray[i] = 0
		}
	}
	curvature, size := c.curvature(ray)
	var slope, terms float64
	for i, v := range ray {
		term := c.C[i] * v
		if c.fixed(i) {
			term = x[i] * c.grad[i]
		}
		slope, terms = slope+term, terms+math.Abs(term)
	}
	if curvature <= flat*size && slope < -1e-6*terms {
		return fmt.Errorf("%w: the objective falls for ever along a direction in which Q is singular and no bound is met", framework.Unbounded)
	}
	return nil
}

// checkLinear looks for a variable without curvature that nothing stops. In a
// convex problem such a variable is coupled only to fixed ones.
func (c *certifier) checkLinear() error {
	for i, own := range c.diagonal {
		if own != 0 {
			continue
		}
		slope := c.C[i]
		near, values := c.Q.Column(i)
		for k, j := range near {
			if lower, upper := c.bounds(int(j)); lower == upper {
				slope += values[k] * lower
			}
		}
		if c.endless(i, -slope) {
			return fmt.Errorf("%w: the objective falls for ever with variable %d, which has no curvature and no bound on that side", framework.Unbounded, i+1)
		}
	}
	return nil
}

// checkConvex tests Q on the variables that are not fixed. The answer is exact if
// Q is diagonally dominant or cheap to factor, and otherwise a best effort.
func (c *certifier) checkConvex() error {
	const cheap = 1e9 // multiplications
	if c.outweighed(1+negative) == 0 {
		return nil
	}
	for i, own := range c.diagonal {
		if c.fixed(i) {
			continue
		}
		near, values := c.Q.Column(i)
		if own < 0 {
			return fmt.Errorf("%w: diagonal entry %d of Q is %v", framework.NonConvex, i+1, own)
		}
		for k, j := range near {
			if v := values[k]; v*v > (1+2*negative)*own*math.Abs(c.diagonal[j]) && !c.fixed(int(j)) {
				return fmt.Errorf("%w: Q is not positive semidefinite in variables %d and %d", framework.NonConvex, i+1, j+1)
			}
		}
	}
	shift := make([]float64, c.Dim())
	for i, own := range c.diagonal {
		if shift[i] = negative * own; own == 0 || c.fixed(i) {
			shift[i] = math.Inf(1)
		}
	}
	if factor := newCholesky(c.Q); factor.work > cheap {
		return c.probe(shift)
	} else if !factor.factor(context.Background(), shift) {
		return errCurvature
	}
	return nil
}

// probe runs conjugate gradients on a random right-hand side. They meet negative
// curvature as soon as their Krylov space holds any.
func (c *certifier) probe(shift []float64) error {
	const steps = 40
	random := rand.New(rand.NewPCG(1, 1))
	r, p, scale := make([]float64, len(shift)), make([]float64, len(shift)), make([]float64, len(shift))
	for i, s := range shift {
		if !math.IsInf(s, 1) {
			r[i], scale[i] = random.NormFloat64()*math.Sqrt(c.diagonal[i]), 1/c.diagonal[i]
		}
	}
	for k, previous := 0, 1.0; k < steps; k++ {
		square := 0.0
		for i, s := range scale {
			square += s * r[i] * r[i]
		}
		for i, s := range scale {
			p[i] = square/previous*p[i] + s*r[i]
		}
		curvature, size := c.curvature(p)
		if curvature < -negative*size {
			return errCurvature
		} else if !(curvature > flat*size) || square < flat {
			break
		}
		linalg.Axpy(r, -square/curvature, c.grad)
		previous = square
	}
	return nil
}
