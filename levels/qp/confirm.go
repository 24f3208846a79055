package qp

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/smoothers/direct"
)

// The second test of a box QP has two parts, each relative to the largest entry of
// x. The first is the longest move that any one variable would make to its own
// minimum, which no scale of a row can hide. The second is the Newton step in the
// free variables, which is the error itself, and is taken if a factor is cheap.

const (
	// newtonAllowance is how far the Newton step may exceed the tolerance.
	newtonAllowance = 30
	// Up to this size the Newton step is worth trying. Beyond it, only for a matrix of
	// high contrast: it takes an ordering to learn what a factor would cost.
	smallSize = 2000
)

// Confirm implements framework.Confirmer.
func (c *certifier) Confirm(x []float64) (float64, error) {
	c.prepare()
	c.ProjectedGradient(c.grad, x)
	longest := 0.0
	for i, g := range c.grad {
		switch own := c.Hessian.Diagonal[i]; {
		case g == 0:
		case own > 0:
			longest = max(longest, math.Abs(c.Clamp(i, x[i]-g/own)-x[i]))
		default:
			longest = max(longest, math.Abs(c.Clamp(i, -g*math.Inf(1))-x[i]))
		}
	}
	if longest == 0 {
		return 0, nil
	}
	longest = max(longest, c.newtonMove(x)/newtonAllowance)
	return longest / max(linalg.MaxNorm(x), c.leastSize, longest), nil
}

// newtonMove returns the longest move of a variable under the Newton step from x,
// or 0 if that costs too much.
func (c *certifier) newtonMove(x []float64) float64 {
	if !c.newtonKnown && (c.Dim() <= smallSize || c.IsHighContrast()) {
		c.newton = direct.New(c.Level, 0)
	}
	c.newtonKnown = true
	if c.newton == nil {
		return 0
	}
	return c.newton.NewtonMove(x)
}
