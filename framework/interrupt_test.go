package framework_test

import (
	"context"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/smoothers"
)

// impatient takes some steps and then cancels the solve.
type impatient struct{ cancel context.CancelFunc }

func (i impatient) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	steps, _, err := smoothers.ProxGradient{}.SmoothOn(l)
	return func(ctx context.Context, x []float64) (int, error) {
		defer i.cancel()
		return steps(ctx, x)
	}, nil, err
}

func TestInterruptedCycleKeepsItsProgress(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	level, cycle := rope{63}, smoothedCycle(2)
	cycle.Smoother = impatient{cancel}
	r := must(framework.Solve(ctx, level, framework.MAGMA{Cycle: cycle}, framework.Settings{}))
	if start := level.Eval(nil, make([]float64, 63)); r.Status != framework.Interrupted || !(r.Objective < start) || r.Objective != level.Eval(nil, r.X) {
		t.Errorf("%s at %v, from %v", r.Status, r.Objective, start)
	}
}
