package lasso

import (
	"context"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/smoothers"
)

// measureOrigin finds the least lambda that leaves every penalised variable at 0.
func (l *Level) measureOrigin() error {
	x, grad := make([]float64, l.Dim()), make([]float64, l.Dim())
	l.Eval(grad, x)
	l.firstSlope = linalg.Norm(grad)
	var free []int
	for j, factor := range l.shape.Factors {
		if factor == 0 {
			free = append(free, j)
		}
	}
	if len(free) > 0 && len(free) < len(x) {
		if err := l.fitFree(x, free); err != nil {
			return err
		}
		l.Eval(grad, x)
	}
	unit := l.shape.penalty(1, 0, len(x))
	l.maxLambda = unit.Gauge(grad, func(int) {})
	switch {
	case l.shape.Ridge == 1:
		l.maxLambda = math.Inf(1)
	case l.shape.Ridge > 0:
		l.maxLambda /= 1 - l.shape.Ridge
	}
	return nil
}

// fitFree sets the given entries of x to the best model of those columns alone.
func (l *Level) fitFree(x []float64, free []int) error {
	const tolerance, cycles = 1e-13, 50
	m := *l.Linear()
	m.A = m.A.SelectColumns(free)
	g := (&Shape{Positive: l.shape.Positive}).term(0, len(free))
	null, err := linear.NewLevel(m, g)
	if err != nil {
		return err
	}
	method := framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: smoothers.Auto{}}}
	r, err := framework.Solve(context.Background(), null, method, framework.Settings{Tolerance: tolerance, MaxIterations: cycles})
	if err != nil {
		return err
	}
	if r.Status == framework.Unbounded {
		return r.Cause
	}
	for k, j := range free {
		x[j] = r.X[k]
	}
	return nil
}
