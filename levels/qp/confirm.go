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
//
// A stiff region on a weak link moves as one, by the force on it over that link.
// Without the Newton step, that stands in for it.

const (
	// newtonAllowance is how far the Newton step may exceed the tolerance, and
	// tetherAllowance is the same for its estimate, which errs on the large side.
	newtonAllowance, tetherAllowance = 5, 30
	// Up to this size the Newton step is worth trying. Beyond it, only for a matrix of
	// high contrast: it takes an ordering to learn what a factor would cost.
	smallSize = 2000
	// A move of this share of x is rounding, which no contrast may magnify.
	roundingMove = 4e-15
	// mostContrast keeps the default tolerance well above that.
	mostContrast = 1e7
	// Beyond this size the ordering alone costs as much as several cycles.
	largeSize = 100_000
)

// Confirm implements framework.Confirmer.
func (c *certifier) Confirm(x []float64) (float64, error) {
	c.prepare()
	c.ProjectedGradient(c.grad, x)
	longest := 0.0
	for i, g := range c.grad {
		own := c.Hessian.Diagonal[i]
		switch {
		case g == 0:
		case own > 0:
			longest = max(longest, c.moveTowards(x, i, x[i]-g/own))
		default:
			longest = max(longest, c.moveTowards(x, i, -g*math.Inf(1)))
		}
	}
	if longest == 0 {
		return 0, nil
	}
	if !c.newtonKnown {
		c.chooseNewton()
	}
	size := linalg.MaxNorm(x)
	longest = max(longest, c.tetheredMove(x, size)/tetherAllowance)
	if c.newton != nil {
		longest = max(longest, c.newton.NewtonMove(x)/newtonAllowance)
	}
	return longest / max(size, c.leastSize, longest), nil
}

// moveTowards returns how far variable i of x can go towards a value.
func (c *certifier) moveTowards(x []float64, i int, value float64) float64 {
	return math.Abs(c.Clamp(i, value) - x[i])
}

// chooseNewton sets c.newton if a factor is cheap, and otherwise c.tethers if Q needs it.
func (c *certifier) chooseNewton() {
	c.newtonKnown = true
	highContrast := c.IsHighContrast()
	if c.Dim() <= smallSize || highContrast && c.Dim() <= largeSize {
		c.newton = direct.NewIfCheap(c.Level)
	}
	if c.newton == nil && highContrast {
		c.tethers = tethers(c.Level)
	}
}

// tetheredMove returns the longest move of a variable that only its tether resists.
// c.grad is the projected gradient at x, whose largest entry has the given size.
func (c *certifier) tetheredMove(x []float64, size float64) (longest float64) {
	for i, tether := range c.tethers {
		own := c.Hessian.Diagonal[i]
		force := math.Abs(c.grad[i]) - roundingMove*size*own
		if force > 0 && own > tether {
			move := math.Copysign(force, c.grad[i]) / max(tether, own/mostContrast)
			longest = max(longest, c.moveTowards(x, i, x[i]-move))
		}
	}
	return longest
}
