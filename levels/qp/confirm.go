package qp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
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
	// A factor of this many multiplications takes some tens of milliseconds.
	trifling = 1e8
)

// Confirm implements framework.Confirmer.
func (c *certifier) Confirm(x []float64) (float64, error) {
	c.prepare()
	c.projectedGradient(c.grad, x)
	longest := 0.0
	for i, g := range c.grad {
		switch own := c.diagonal[i]; {
		case g == 0:
		case own > 0:
			longest = max(longest, math.Abs(c.clamp(i, x[i]-g/own)-x[i]))
		default:
			longest = max(longest, math.Abs(c.clamp(i, -g*math.Inf(1))-x[i]))
		}
	}
	if longest == 0 {
		return 0, nil
	}
	longest = max(longest, c.newtonMove(x)/newtonAllowance)
	return longest / max(linalg.MaxNorm(x), c.leastSize, longest), nil
}

// newtonMove returns the longest move of a variable under the Newton step from x,
// or 0 if that costs too much. c.grad is the projected gradient there.
func (c *certifier) newtonMove(x []float64) float64 {
	if !c.newtonKnown {
		c.newtonKnown = true
		if c.Dim() <= smallSize || c.isHighContrast() {
			c.newton = newSolver(c.Level, 0)
			c.newton.cholesky = newCholesky(c.Q)
		}
		if c.newton != nil && !c.isCheap(c.newton.cholesky) {
			c.newton = nil
		}
	}
	d := c.newton
	if d == nil {
		return 0
	}
	copy(d.grad, c.grad)
	// A variable on a bound is free too if the gradient draws it inside.
	for i, g := range d.grad {
		d.free[i] = d.diagonal[i] > 0 && (g != 0 || d.Free(x, i))
	}
	if !d.newtonStep(context.Background(), x) {
		return 0
	}
	// Much of a long step may be barred by the bounds, so it is the search that counts.
	for i := range d.step {
		if d.isPinned(i) {
			d.step[i] = 0
		}
	}
	end := append(c.ray[:0], x...)
	if _, err := d.Search(end, d.step); err != nil {
		return 0
	}
	return floats.Distance(end, x, math.Inf(1))
}

// isCheap reports whether a factor costs little, in itself or beside a solve by cycles.
func (l *Level) isCheap(factor *cholesky) bool {
	const productsACycle, cycles = 30, 10
	return factor.work <= max(trifling, productsACycle*cycles*float64(l.Q.Entries()))
}

func (l *Level) isHighContrast() bool {
	const high = 1000
	l.findPinned()
	return l.pinned != nil || l.contrast() > high
}
