package python

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

func TestAPythonModelSeesAGoProblemsLinearModel(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	s := open(t, c, "go-model", values{"loss": "logistic"})
	want := solve(t.Context(), t, s, host.Choice{}, framework.Settings{})
	solve(t.Context(), t, s, host.Choice{Model: "subsets", Levels: 2, Smoother: "none", Solver: "prox-newton"}, framework.Settings{}).want(t, want.Objective, 12)
}

func TestPythonStepsSeeEachLevelAsItChanges(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	s := open(t, c, "boxqp", values{"example": "obstacle", "grid": "31x31"})
	want := solve(t.Context(), t, s, host.Choice{}, framework.Settings{})
	choice := host.Choice{Smoother: "jacobi", Solver: "jacobi", Set: values{"coarse-solver.steps": "200", "truncated.plain": "true"}}
	solve(t.Context(), t, s, choice, framework.Settings{}).want(t, want.Objective, 25)
}

// The solver waits on a level of the host's, which evaluates the problem in the solver's process.
func TestAPythonPluginIsCalledWhileItWaits(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	s := open(t, c, "py-chain", values{"size": "15"})
	want := solve(t.Context(), t, s, host.Choice{}, framework.Settings{})
	solve(t.Context(), t, s, host.Choice{Model: "smoothed", Solver: "descent", Levels: 2}, framework.Settings{}).want(t, want.Objective, 100)
}

func TestTheBestStepShowsHowStiffAModelIs(t *testing.T) {
	t.Parallel()
	c, _ := catalog(t)
	s := open(t, c, "obstacle", nil)
	for stiffness, want := range map[string]float64{"0.5": 0.5, "1": 1, "4": 4} {
		var first *framework.Event
		// From this start no step reaches the ceiling.
		start := make([]float64, 63*63)
		start[2000] = -100
		choice := host.Choice{Model: "stiff", Levels: 2, Smoother: "none", Solver: "direct", Set: values{"stiff.stiffness": stiffness}}
		solve(t.Context(), t, s, choice, framework.Settings{Start: start, MaxIterations: 1, MeasureCorrections: true, Recorder: framework.RecorderFunc(func(e framework.Event) {
			if e.Kind == framework.KindCorrection && first == nil {
				first = &e
			}
		})})
		if first == nil || math.Abs(first.BestLength/want-1) > 0.02 || first.Length > 1 {
			t.Errorf("at the stiffness %s the correction is %+v", stiffness, first)
		}
	}
}
