package framework

import "math"

// schedule shares MAGMA's work between cycles and plain steps. Work is counted in
// plain steps, and never by the clock.
//
// Each cycle runs up a debt of its work, which is forgiven as far as the cycle
// pays. Cycles go on while the debt is within an allowance. Beyond it, plain
// steps must work the debt off at a fraction of their cost, so a model that does
// not pay gets that fraction of the time.
type schedule struct {
	debt   float64
	burst  int // cycles since the last plain step
	misses int // recent overdrafts
	credit int // cycles that may still pay by their objective alone

	lastGain float64 // of the last cycle

	// A certificate, or a second test, under its target has halved.
	target, secondTarget float64
	// futile counts the plain steps since they last halved the certificate.
	futile int

	// The present or last run of plain steps.
	steps       int
	gainOfSteps float64
}

const (
	// maxBurst is the cycles in one iteration. The bound needs its plain step now and then.
	maxBurst = 24
	// allowance is the debt that lets a model show its worth: a few cheap cycles.
	allowance = 64
	// Halving the certificate is worth this, or as many plain steps as have failed to.
	halvingWorth = 16
	// Plain steps gain nothing while their momentum lags behind the point, so feeble
	// cycles could outdo them for ever. Only this many may, between two halvings.
	maxCredit = 32
	// The plain steps for each unit of debt, at the first overdraft and at most.
	leastInterest, mostInterest = 4, 50
)

func newSchedule(certificate float64) schedule {
	return schedule{credit: maxCredit, target: certificate / 2, secondTarget: math.Inf(1)}
}

// outcome is what some work did for the iterate.
type outcome struct {
	gain                float64 // the fall of F
	certificate, second float64 // after it; the second is NaN if it was not made
}

func (s *schedule) cycleIsDue() bool { return s.burst < maxBurst && s.debt <= allowance }

// stepsDue returns the number of plain steps before the next cycle.
func (s *schedule) stepsDue() int {
	return max(1, int(math.Ceil((s.debt-allowance)*s.interest())))
}

func (s *schedule) interest() float64 { return min(leastInterest+float64(s.misses), mostInterest) }

// afterCycle takes in a cycle, and reports whether it paid. stepGain returns what
// one gradient step would gain now, and is called only before an overdraft.
func (s *schedule) afterCycle(work float64, o outcome, stepGain func() float64) (paid bool) {
	s.burst++
	s.debt += work
	gain := o.gain
	if s.steps == 0 { // At first, a poor cycle after a good one is usual while a model finds its damping.
		gain = max(gain, s.lastGain)
	}
	s.lastGain = o.gain
	paid = s.passTargets(o)
	if paid {
		s.debt = max(0, s.debt-float64(max(halvingWorth, s.futile)))
		s.credit = maxCredit
		s.misses /= 2
	}
	if s.debt <= allowance {
		return paid
	}
	lately := s.gainOfSteps / float64(max(1, s.steps))
	beatsSteps := s.credit > 0 && gain > work*lately && gain > work*stepGain()
	if beatsSteps {
		s.debt = min(s.debt, allowance)
		s.credit--
		return true
	}
	s.misses++
	return false
}

// afterSteps takes in some plain steps.
func (s *schedule) afterSteps(steps int, o outcome) {
	if s.burst > 0 { // A new run begins.
		s.burst = 0
		s.steps = 0
		s.gainOfSteps = 0
	}
	s.steps += steps
	s.gainOfSteps += o.gain
	s.debt = max(0, s.debt-float64(steps)/s.interest())
	s.futile += steps
	halved := s.passTargets(o)
	if halved {
		s.futile = 0
	}
}

// passTargets moves on the targets that o has met, and reports whether there were any.
func (s *schedule) passTargets(o outcome) (met bool) {
	if o.certificate < s.target {
		s.target = o.certificate / 2
		met = true
	}
	if o.second < s.secondTarget {
		s.secondTarget = o.second / 2
		met = true
	}
	return met
}
