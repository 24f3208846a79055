package smoothers

import (
	"cmp"
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/gaussseidel"
)

// GaussSeidel sweeps forward before a coarse correction and backward after it. It
// needs a level that embeds a *quadratic.Level.
type GaussSeidel struct {
	Sweeps     int     `param:"sweeps" help:"sweeps before a coarse correction, and again after it (default 3)"`
	Relaxation float64 `param:"relaxation" help:"factor on each variable's step, between 0 and 2 (default 1.3)"`
}

// SmoothOn implements framework.Smoother.
func (s GaussSeidel) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	level, err := quadratic.Of(l)
	switch {
	case err != nil:
		return nil, nil, err
	case s.Sweeps < 0:
		return nil, nil, fmt.Errorf("the number of sweeps is %d; it must be positive", s.Sweeps)
	case !(s.Relaxation >= 0 && s.Relaxation < 2):
		return nil, nil, fmt.Errorf("the relaxation is %v; it must be between 0 and 2", s.Relaxation)
	}
	const defaultSweeps, defaultRelaxation = 3, 1.3
	sweeps := cmp.Or(s.Sweeps, defaultSweeps)
	relaxation := cmp.Or(s.Relaxation, defaultRelaxation)
	sweeper := gaussseidel.New(level)
	step := func(backward bool) framework.Step {
		return func(ctx context.Context, x []float64) (done int, err error) {
			for ; done < sweeps && ctx.Err() == nil; done++ {
				sweeper.Sweep(x, relaxation, backward)
			}
			return done, nil
		}
	}
	return step(false), step(true), nil
}
