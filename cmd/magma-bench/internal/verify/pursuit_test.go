package verify

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
)

func TestPursuit(t *testing.T) {
	// x1 + 2 x2 = 4 costs 2 at least.
	p := Pursuit{A: linalg.NewDense(1, 2, []float64{1, 2}, linalg.ColMajor), B: []float64{4}}
	if best, other := p.BoundAt([]float64{0, 2}), p.BoundAt([]float64{4, 0}); best != 2 || other > 2 {
		t.Errorf("the bounds are %v and %v, and the optimum 2", best, other)
	}
	p.Bound = 2
	for x, want := range map[[2]float64]float64{{0, 2}: 0, {4, 0}: 0.5, {1, 1}: 0.25} {
		if got := p.Check(x[:]).Certificate; got != want {
			t.Errorf("at %v: got %v, want %v", x, got, want)
		}
	}
	// A constant through 1, 2, 3 and 9 costs 11 at 2.
	p = Pursuit{A: linalg.NewDense(4, 1, linalg.Filled(4, 1), linalg.ColMajor), B: []float64{1, 2, 3, 9}, Errors: true}
	if p.Bound = p.BoundAt([]float64{2, -1, 0, 1, 7}); math.Abs(p.Bound-11) > 1e-14 || p.Check([]float64{2}).Certificate > 1e-14 {
		t.Errorf("the bound is %v, and the check %v", p.Bound, p.Check([]float64{2}))
	}
}
