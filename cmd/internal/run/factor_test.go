package run

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework"
)

func TestFactorCreditsOnlyTheCycles(t *testing.T) {
	var c convergence
	for _, e := range []framework.Event{
		{Kind: framework.KindStart, Certificate: 1},
		{Kind: framework.KindNested, Certificate: 1e-2},
		{Kind: framework.KindSmooth, Iteration: 1, Certificate: math.NaN()},
		{Kind: framework.KindCycle, Iteration: 0, Certificate: 1e-3},
		{Kind: framework.KindGradient, Iteration: 3, Certificate: 1e-3 / 8},
		{Kind: framework.KindCycle, Iteration: 4, Certificate: 1e-3 / 8 * 0.4},
	} {
		c.record(e)
	}
	if cycle, step := c.factor(true), c.factor(false); math.Abs(cycle-0.2) > 1e-12 || math.Abs(step-0.5) > 1e-12 {
		t.Errorf("a cycle has %v and a step %v, want 0.2 and 0.5", cycle, step)
	}
	if got := new(convergence).factor(true); !math.IsNaN(got) {
		t.Errorf("no cycles have the factor %v", got)
	}
}
