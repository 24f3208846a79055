package levels

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// smoothedCoarse is the model under one level.
type smoothedCoarse struct {
	fine, level *smoothedLevel
	transfer    *framework.Transfer
	generic     *subspace // the base of level, unless the fine level coarsened itself
	grad, work  []float64 // fine and coarse
}

func newSmoothedCoarse(fine *smoothedLevel, t *framework.Transfer) (framework.Coarse, error) {
	n := t.CoarseDim(fine.Dim())
	c := &smoothedCoarse{fine: fine, transfer: t, grad: framework.NewVector(fine.base), work: make([]float64, n)}
	base, err := ownCoarseVersion(fine.base, t)
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		c.generic = &subspace{
			fine:     fine,
			transfer: t,
			center:   make([]float64, fine.Dim()),
			x:        framework.NewVector(fine.base),
			grad:     c.grad,
		}
		base = c.generic
	case err != nil:
		return nil, err
	case base == nil || base.Dim() != n:
		return nil, fmt.Errorf("the level's coarse version must have the transfer's %d variables", n)
	}
	c.level = newSmoothedLevel(base, fine.mu)
	c.level.transfer = t
	c.level.start = make([]float64, n)
	c.level.startGrad = make([]float64, n)
	if c.generic != nil {
		c.level.generics = fine.generics + 1
	} else {
		c.level.v = make([]float64, n)
	}
	return c, nil
}

// ownCoarseVersion returns errors.ErrUnsupported unless l can coarsen itself.
func ownCoarseVersion(l framework.Level, t *framework.Transfer) (framework.Level, error) {
	own, ok := l.(framework.Coarsener)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	return own.Coarsen(t)
}

// Level implements framework.Coarse.
func (c *smoothedCoarse) Level() framework.Level { return c.level }

// Width implements framework.Smoothed.
func (c *smoothedCoarse) Width() float64 { return c.level.mu }

// Evaluations implements framework.Metered.
func (c *smoothedCoarse) Evaluations() int {
	if c.generic == nil {
		return 0
	}
	return c.generic.evaluations
}

// Center implements framework.Coarse.
func (c *smoothedCoarse) Center(_ context.Context, xH, x []float64) error {
	l := c.level
	l.centered = false
	l.startValue = c.fine.Eval(c.grad, x)
	c.transfer.Adjoint(l.startGrad, c.grad)
	if linalg.Norm(l.startGrad) == 0 {
		return framework.Skip("skipped: the restricted gradient is zero")
	}
	if c.generic != nil {
		copy(c.generic.center, x)
	} else {
		c.transfer.Restrict(l.start, x)
		clear(l.v)
		l.startValue = l.Eval(c.work, l.start)
		floats.SubTo(l.v, l.startGrad, c.work)
		l.startValue += linalg.Dot(l.v, l.start)
	}
	if !linalg.IsFinite(l.startValue) {
		return framework.Skip("skipped: the restricted point is outside the domain of f")
	}
	l.centered = true
	copy(xH, l.start)
	return nil
}

// Lift implements framework.Coarse.
func (c *smoothedCoarse) Lift(d, _, xH []float64) {
	floats.SubTo(c.work, xH, c.level.start)
	c.transfer.Prolong(d, c.work)
}
