package qp

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/direct"
)

// NewCertifier returns the certificate that package boxqp describes, which is also a
// framework.Confirmer. The data of l must not change once it has been used.
func NewCertifier(l *Level) framework.Certifier { return &certifier{Level: l.Quadratic()} }

type certifier struct {
	*quadratic.Level

	// These are made by prepare.
	grad, ray []float64
	largest   float64 // entry of the diagonal
	reference float64
	leastSize float64 // under which x counts as 0, where a relative error has no meaning
	defect    error

	shift       []float64      // see roundingShift
	newton      *direct.Solver // for Confirm; nil if a factor costs too much
	tethers     []float64      // in its place; nil unless Q has a high contrast
	newtonKnown bool
}

func (c *certifier) prepare() {
	if c.grad != nil {
		return
	}
	c.grad = make([]float64, c.Dim())
	c.ray = make([]float64, c.Dim())
	c.largest = floats.Max(c.Hessian.Diagonal)
	origin := c.ray
	c.Box.Prox(origin, origin, 1)
	c.reference = c.referenceAt(origin)
	if c.reference == 0 { // The origin is a solution, and gives no scale.
		c.reference = cmp.Or(c.largest, 1)
		c.leastSize = 1
	}
	c.defect = cmp.Or(c.checkConvex(), c.checkLinear())
}

// referenceAt returns the norm of the projected gradient at x, or more if its terms
// have cancelled so far that it could not fall by the tolerance.
func (c *certifier) referenceAt(x []float64) float64 {
	const leastShare = 1e-8 // of the terms; the default tolerance times this is still above rounding
	c.ProjectedGradient(c.grad, x)
	slope := quadratic.Norm(c.grad)
	for i, g := range c.grad {
		if g != 0 {
			c.grad[i] = leastShare * (math.Abs(c.C[i]) + c.Hessian.Diagonal[i]*math.Abs(x[i]))
		}
	}
	return max(slope, quadratic.Norm(c.grad))
}

func (c *certifier) Certify(x []float64) (framework.Assessment, error) {
	const epsilon = 0x1p-52
	c.prepare()
	f := c.ProjectedGradient(c.grad, x)
	certificate := framework.Certificate{Kind: "relative-projected-gradient", Value: quadratic.Norm(c.grad) / c.reference}
	if math.IsInf(f, 1) {
		certificate.Value = f
	}
	a := framework.Assessment{Objective: f, Certificate: certificate}
	if c.defect != nil || !c.isSuspiciouslyFlat(x, f) {
		return a, c.defect
	}
	// Far along a null vector f is all rounding error, which must not pass for a fall.
	noise := epsilon * c.Size(x)
	if f < 0 && noise > -f {
		a.Objective = noise
	}
	return a, c.checkRay(x)
}

// isSuspiciouslyFlat reports whether x'Qx, which is 2(f - c'x), is as far under its bound as
// it is only on the way to a defect.
func (c *certifier) isSuspiciouslyFlat(x []float64, f float64) bool {
	const share = 1e-10
	curvature := 2 * (f - linalg.Dot(c.C, x))
	return curvature < share*c.largest*linalg.Dot(x, x)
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

// curvature returns v'Qv, and leaves Qv in c.grad.
func (c *certifier) curvature(v []float64) float64 {
	c.Multiply(c.grad, v)
	return linalg.Dot(v, c.grad)
}

// checkRay looks for a defect along x, which is where the iterates of a defective
// problem are heading.
func (c *certifier) checkRay(x []float64) error {
	ray := c.ray
	for i, v := range x {
		ray[i] = v
		if c.fixed(i) {
			ray[i] = 0
		}
	}
	curvature := c.curvature(ray)
	if err := c.checkAlong(ray, curvature); err != nil {
		return err
	}
	for i, v := range ray {
		if !c.endless(i, v) {
			ray[i] = 0
		}
	}
	curvature = c.curvature(ray)
	var slope, terms float64
	for i, v := range ray {
		term := c.C[i] * v
		if c.fixed(i) {
			term = x[i] * c.grad[i]
		}
		slope += term
		terms += math.Abs(term)
	}
	// A null vector plus a solution is flat too, but f then has its minimum about there.
	const wellBeyond = 4
	isFlat := curvature <= quadratic.ProductNoise*c.Size(ray)
	falls := -slope > max(quadratic.DataNoise*terms, wellBeyond*curvature)
	if isFlat && falls {
		return fmt.Errorf("%w: the objective falls for ever along a direction in which Q is singular and no bound is met", framework.Unbounded)
	}
	return nil
}

// checkLinear looks for a variable without curvature that nothing stops. In a
// convex problem such a variable is coupled only to fixed ones.
func (c *certifier) checkLinear() error {
	for i, own := range c.Hessian.Diagonal {
		if own != 0 {
			continue
		}
		slope := c.C[i]
		near, values := c.Q.Column(i)
		for k, j := range near {
			if c.fixed(int(j)) {
				slope += values[k] * c.Box.Lower[j]
			}
		}
		if c.endless(i, -slope) {
			return fmt.Errorf("%w: the objective falls for ever with variable %d, which has no curvature and no bound on that side", framework.Unbounded, i+1)
		}
	}
	return nil
}
