package verify

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// Each of three samples has one component that explains it, so the best weights are their shares.
func TestMixtureGap(t *testing.T) {
	p := Mixture{Likelihoods: mat.NewDense(3, 2, []float64{5, 0, 2, 0, 0, 7})}
	best, even := p.Check([]float64{2.0 / 3, 1.0 / 3}), p.Check([]float64{0.5, 0.5})
	if math.Abs(best.Certificate) > 1e-15 || math.Abs(even.Objective-math.Ln2) > 1e-15 || even.Objective*(1-even.Certificate) > best.Objective {
		t.Errorf("got %+v at the optimum, and %+v at even weights", best, even)
	}
	if off := p.Check([]float64{1, 1}); !math.IsInf(off.Certificate, 1) {
		t.Errorf("weights that sum to 2 got %+v", off)
	}
}
