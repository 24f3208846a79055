package framework

import (
	"slices"
	"testing"
)

func TestFirstLengthIsWhereBacktrackingStops(t *testing.T) {
	rule := CoarseRule{S0: 8, Tau: 0.5}
	for longest, want := range map[float64]float64{100: 8, 8: 8, 3: 2, 0.01: 1.0 / 128, 1e-5: 0} {
		if got := rule.firstLength(func(s float64) bool { return s <= longest }); got != want {
			t.Errorf("with lengths up to %v passing, got %v, want %v", longest, got, want)
		}
	}
}

func TestPacingBacksOffAndRecovers(t *testing.T) {
	var p pacing
	var rests []int
	for _, kept := range []bool{false, false, false, true, true, false} {
		p.afterCoarseStep(kept)
		for p.rest > 0 {
			p.afterGradientStep()
		}
		rests = append(rests, p.since)
	}
	if want := []int{4, 8, 16, 0, 0, 8}; !slices.Equal(rests, want) {
		t.Errorf("the rests are %v, want %v", rests, want)
	}
}
