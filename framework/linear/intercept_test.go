package linear

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// threeInFour has the intercept log 3 at x = 0, which is the solution under a large penalty.
func threeInFour() Model {
	return Model{A: linalg.NewDense(4, 1, []float64{1, 1, 1, 1}, linalg.RowMajor), B: []float64{1, 1, 1, -1}, Loss: Logistic{}, Intercept: true}
}

func TestAFitThatHasMovedStillFindsTheIntercept(t *testing.T) {
	m := threeInFour()
	var first Fit
	first.At(&m, []float64{0})
	moved := first
	moved.At(&m, []float64{5})
	if want := math.Log(3) - 5; math.Abs(moved.Intercept-want) > 1e-12 {
		t.Errorf("the intercept is %v, want %v", moved.Intercept, want)
	}
}

func TestAWrongInterceptIsNotCertified(t *testing.T) {
	l, err := NewLevel(threeInFour(), terms.L1{Lambda: 10})
	if err != nil {
		t.Fatal(err)
	}
	x := []float64{0}
	for intercept, isRight := range map[float64]bool{math.Log(3): true, 1: false, -1e59: false} {
		fit, gradient := Fit{Z: linalg.Filled(4, intercept), Intercept: intercept}, make([]float64, 1)
		fit.Update(l.Linear())
		l.Linear().A.MulTransVec(gradient, fit.Slope)
		l.Assume(x, &fit, gradient)
		if a, err := l.Certify(x); err != nil || (a.Certificate.Value <= 1e-6) != isRight {
			t.Errorf("at the intercept %v the gap is %v (%v)", intercept, a.Certificate.Value, err)
		}
	}
}
