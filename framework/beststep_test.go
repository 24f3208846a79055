package framework

import (
	"math"
	"testing"
)

func TestMinimiseFrom(t *testing.T) {
	for _, want := range []float64{0.51, 1, 1.3, 4, 300} {
		parabola := func(s float64) float64 { return s * (s/2 - want) }
		kink := func(s float64) float64 { return math.Abs(s - want) }
		for _, f := range []func(float64) float64{parabola, kink} {
			if got := minimiseFrom(f, 1, f(1)); math.Abs(got-want) > bestPrecision*want {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
	falling := func(s float64) float64 { return -s }
	if got := minimiseFrom(falling, 1, -1); got < farthestBest || got > 2*farthestBest {
		t.Errorf("a line without a minimum ends at %v", got)
	}
}
