package truncated

import (
	"testing"

	"github.com/magma-opt/magma/levels/quadratic"
)

func TestFallbackTakesOverFromSlowCyclesAndHandsBackIfItFails(t *testing.T) {
	f := newFallback(new(quadratic.Level), nil)
	residual := 1.0
	for _, phase := range []struct {
		what        string
		corrections int
		fall        float64 // of the residual, before each
		engaged     bool
	}{
		{"fast cycles", 6, 0.45, false},
		{"a third of three cycles that are too slow together", 1, 0.9, true},
		{"fast turns of the fallback", 3, 0.01, true},
		{"a slow turn, and twice the patience with cycles", 6, 0.9, false},
		{"the end of that patience", 1, 0.9, true},
	} {
		for range phase.corrections {
			residual *= phase.fall
			if f.observe(residual) != phase.engaged {
				t.Fatalf("after %s, engaged is %v", phase.what, f.engaged)
			}
			f.lifts++
		}
	}
}
