package framework_test

import (
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
)

// The rope's first gradient mapping is two spikes at its ends, of which restriction keeps little.
func TestKappaSkipsACycleThatCannotSeeTheGradient(t *testing.T) {
	for kappa, want := range map[float64]bool{0.01: false, 0.9: true} {
		skipped := false
		recorder := framework.RecorderFunc(func(e framework.Event) { skipped = skipped || strings.Contains(e.Reason, "kappa") })
		method := framework.MAGMA{Cycle: smoothedCycle(3), Kappa: kappa}
		if solve(t, rope{63}, method, framework.Settings{MaxIterations: 1, Recorder: recorder}, framework.IterationLimit); skipped != want {
			t.Errorf("kappa %v: skipped is %v", kappa, skipped)
		}
	}
}
