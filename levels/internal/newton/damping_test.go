package newton

import "testing"

func TestDampingFollowsTheOutcomeOfAStep(t *testing.T) {
	for name, c := range map[string]struct{ promised, taken, gain, want float64 }{
		"a good step":               {promised: 1, taken: 1, gain: 0.9, want: 0.25},
		"a fair step":               {promised: 1, taken: 1, gain: 0.3, want: 1},
		"a poor step":               {promised: 1, taken: 1, gain: 0.01, want: 4},
		"a short step":              {promised: 1, taken: 0.125, gain: 0.9, want: 8},
		"a rise":                    {promised: 1, taken: 1, gain: -1, want: 16},
		"a promise within rounding": {promised: 1e-15, taken: 0, gain: -1e-15, want: 0.25},
	} {
		d := damping{share: 1}
		d.expect(c.promised)
		d.judge(c.taken, c.gain, 1)
		d.judge(c.taken, c.gain, 1) // No step is pending any more.
		if d.share != c.want {
			t.Errorf("after %s the damping is %v, want %v", name, d.share, c.want)
		}
	}
}
