package run

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems"
)

// well is (x - floor)^2 / 2.
type well struct{ floor float64 }

func (*well) Dim() int             { return 1 }
func (*well) Term() framework.Term { return terms.L1{} }

func (w *well) Eval(grad, x []float64) float64 {
	if grad != nil {
		grad[0] = x[0] - w.floor
	}
	return (x[0] - w.floor) * (x[0] - w.floor) / 2
}

// Stage k has its minimum at k + 1. Ahead answers -1 instead, which shows who solved it.
func TestOnlyAProofIsTakenFromAhead(t *testing.T) {
	certificates := []framework.Certificate{
		1: {Kind: "relative-duality-gap", Value: 1e-9},
		2: {Kind: "relative-duality-gap", Value: 1e-3},
		3: {Kind: "relative-projected-gradient"},
		4: {Kind: "relative-duality-gap", Value: math.NaN()},
		5: {Kind: "relative-duality-gap"},
	}
	for name, c := range map[string]struct {
		job  Job
		want []float64
	}{
		"defaults":       {Job{}, []float64{1, -1, 3, 4, 5, -1}},
		"a named method": {Job{Choice: host.Choice{Method: "agm"}}, []float64{1, 2, 3, 4, 5, 6}},
		"a trace":        {Job{Settings: framework.Settings{EveryIteration: true}}, []float64{1, 2, 3, 4, 5, 6}},
	} {
		level := new(well)
		in := &problems.Instance{
			Level: level, Stages: len(certificates),
			Stage: func(k int) []problems.Detail { level.floor = float64(k + 1); return nil },
			Ahead: func(_ context.Context, k int, _ float64) (solved []problems.Solved, _ error) {
				for _, certificate := range certificates[k:] {
					solved = append(solved, problems.Solved{Index: []int32{0}, Value: []float64{-1}, Assessment: framework.Assessment{Certificate: certificate}})
				}
				return solved, nil
			},
		}
		c.job.KeepPath = true
		o := c.job.outcome(c.job.Choice)
		if err := c.job.solvePoints(t.Context(), in, framework.AGM{}, o); err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(o.kept.Value, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }) {
			t.Errorf("%s: the answers are %v, want %v", name, o.kept.Value, c.want)
		}
	}
}
