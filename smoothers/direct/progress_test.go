package direct

import "testing"

func TestProgressIsStuckAfterThreeIdleRounds(t *testing.T) {
	p := progress{lowest: -1, least: 1}
	for round, c := range []struct {
		f, residual float64
		stuck       bool
	}{
		{-1, 0.9, false}, {-1, 0.8, false},
		{-1, 0.3, false}, // The residual has halved.
		{-1, 0.3, false}, {-1, 0.3, false},
		{-2, 0.3, false}, // f has fallen.
		{-2, 0.3, false}, {-2, 0.3, false},
		{-2 - 1e-15, 0.3, true}, // That fall is only rounding.
	} {
		p.observe(c.f, c.residual)
		if p.isStuck() != c.stuck {
			t.Fatalf("round %d: stuck is %v", round, p.isStuck())
		}
	}
}

func TestProgressWandersOnlyWhileGainsHardlyShrink(t *testing.T) {
	for shrink, want := range map[float64]bool{0.1: false, 0.9: true} {
		var p progress
		f, gain := 0.0, 1.0
		for range 8 {
			f -= gain
			gain *= shrink
			p.observeFace(f, false)
			p.observe(f, 1)
		}
		if p.wanders() != want {
			t.Errorf("with gains that shrink by %v, wanders is %v", shrink, p.wanders())
		}
	}
}
