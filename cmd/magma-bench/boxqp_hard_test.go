package main

import (
	"testing"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/smoothers"
)

// Each case is too large for the direct solver to be chosen, and must need no plain steps.
func TestHardCasesTakeFewCycles(t *testing.T) {
	method := framework.MAGMA{Cycle: framework.Cycle{
		Model: levels.Truncated{}, Operator: operators.Automatic{}, Smoother: smoothers.GaussSeidel{}, Solver: smoothers.Direct{},
	}}
	for _, c := range []struct {
		name       string
		size, most int
		grid       []int
	}{
		{name: "anisotropic", size: 127, most: 7, grid: []int{127, 127}},
		{name: "jumps", size: 159, most: 14, grid: []int{159, 159}},
		{name: "inclusions", size: 127, most: 8, grid: []int{127, 127}},
		{name: "elastic", size: 70, most: 18},
		{name: "tv", size: 100, most: 12},
		{name: "svm", size: 1000, most: 2},
	} {
		for _, shuffle := range []bool{false, true} {
			p, grid := dataset.Hard(c.name, c.size, 1), c.grid
			if shuffle {
				p, grid = dataset.Shuffle(p, 2), nil
			}
			l, err := boxqp.New(p.Q, p.C, boxqp.Options{Lower: p.Lower, Upper: p.Upper, Grid: grid})
			if err != nil {
				t.Fatal(err)
			}
			r, err := framework.Solve(t.Context(), l, method, framework.Settings{MaxIterations: 100})
			if err != nil {
				t.Fatal(err)
			}
			certificate := p.Check(r.X).Certificate
			if r.Status != framework.Converged || !(certificate <= tolerance) || r.Tried > c.most || r.Iterations > 1 {
				t.Errorf("%s, shuffled %v: %s at %.2g after %d cycles and %d iterations", c.name, shuffle, r.Status, certificate, r.Tried, r.Iterations)
			}
		}
	}
}
