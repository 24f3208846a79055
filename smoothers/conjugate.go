package smoothers

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// ConjugateGradients solves a quadratic level without a term, given the products with its
// Hessian, as the newton model has them. It stops early, as suits a model that is itself
// only an approximation (Dembo, Eisenstat and Steihaug, SIAM J. Numer. Anal. 19, 1982).
type ConjugateGradients struct {
	Steps     int     `param:"steps" help:"most steps in one call (default 100)"`
	Tolerance float64 `param:"tol" help:"end a call when the gradient has fallen by this factor (default 0.1)"`
}

// SolveOn implements framework.CoarseSolver.
func (c ConjugateGradients) SolveOn(l framework.Level) (framework.Step, error) {
	level, ok := l.(framework.HessianProduct)
	switch {
	case !ok || !framework.IsQuadratic(l) || l.Term() != (terms.L1{}):
		return nil, errors.New("conjugate gradients need a quadratic level with no term that is a framework.HessianProduct, as under the newton model")
	case c.Steps < 0 || !(c.Tolerance >= 0 && c.Tolerance < 1):
		return nil, fmt.Errorf("conjugate gradients need a positive number of steps and a tol between 0 and 1, not %d and %v", c.Steps, c.Tolerance)
	}
	limit, tolerance := cmp.Or(c.Steps, 100), cmp.Or(c.Tolerance, 0.1)
	var cg linalg.ConjugateGradients
	var grad []float64
	return func(ctx context.Context, x []float64) (steps int, err error) {
		grad = linalg.Resize(grad, len(x))
		l.Eval(grad, x)
		goal := tolerance * linalg.Norm(grad)
		cg.Start(grad, func(dst, v []float64) { level.MulHessian(dst, x, v) }, func(dst, v []float64) { copy(dst, v) })
		for steps < limit && ctx.Err() == nil && linalg.Norm(grad) > goal && cg.Next() && cg.Curvature > 0 {
			cg.Advance(x)
			steps++
		}
		return steps, nil
	}, nil
}
