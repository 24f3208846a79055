package framework

import (
	"math"
	"testing"
)

// share runs a schedule on cycles of the given work that multiply the certificate by
// rate, and plain steps that do nothing for it. It returns the cycles' share of the work.
func share(cycles int, work, rate, gain float64) float64 {
	s, certificate, steps := newSchedule(1), 1.0, 0
	for done := 0; done < cycles; {
		if s.cycleIsDue() {
			done++
			certificate *= rate
			s.afterCycle(work, outcome{gain: gain, certificate: certificate, second: math.NaN()}, func() float64 { return 1 })
			continue
		}
		due := s.stepsDue()
		steps += due
		s.afterSteps(due, outcome{gain: float64(due), certificate: certificate, second: math.NaN()})
	}
	return float64(cycles) * work / (float64(cycles)*work + float64(steps))
}

func TestScheduleFollowsWhatCyclesPay(t *testing.T) {
	for name, c := range map[string]struct {
		cycles           int
		work, rate, gain float64
		least, most      float64
	}{
		"cheap and good":           {20, 10, 0.1, 0, 1, 1},
		"dear and good":            {20, 500, 0.1, 1e4, 1, 1},
		"slow but better":          {300, 10, 0.9, 0, 0.7, 1},
		"dear and useless":         {5, 200, 1, 0, 0, 0.2},
		"cheap and useless":        {200, 4, 1, 0, 0, 0.05},
		"useless but for its gain": {100, 100, 1, 1e4, 0, 0.1},
	} {
		if got := share(c.cycles, c.work, c.rate, c.gain); got < c.least || got > c.most {
			t.Errorf("%s: cycles had %.3f of the work", name, got)
		}
	}
}
