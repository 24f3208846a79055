package linear

import (
	"math"
	"testing"
)

// On exp(t) - t, Newton's method alone overflows from far to the left, and creeps from far to the right.
func TestBracketFindsTheMinimumFromEitherSide(t *testing.T) {
	const steps = 40
	for _, start := range []float64{-1e6, -30, 0.5, 20, 600} {
		b := bracket{low: math.Inf(-1), high: math.Inf(1)}
		at := start
		for k := 0; k < steps && math.Abs(at) > 1e-9; k++ {
			at = b.narrow(at, math.Expm1(at), math.Exp(at))
		}
		if !(math.Abs(at) <= 1e-9) {
			t.Errorf("from %v, %d steps end at %v, want 0", start, steps, at)
		}
	}
}
