package framework

import "math"

// stallWatch tells when a solve has ceased to improve.
type stallWatch struct {
	// The values at their last real improvement. They are NaN at first.
	objective, certificate, second float64

	markedAt   int // the iteration of the latest of those
	idleChecks int // points seen since
}

func newStallWatch() stallWatch {
	return stallWatch{objective: math.NaN(), certificate: math.NaN(), second: math.NaN()}
}

const (
	// nearFloor is a certificate under which rounding is the likely cause of a lack of progress.
	nearFloor = 1e-8
	// A test improves when it falls to this share of its mark.
	realImprovement = 0.99
)

// observe takes in the point after the given iterations, with its second test or NaN.
func (w *stallWatch) observe(iterations int, a Assessment, second float64) {
	improved := false
	if !(a.Objective >= w.objective-noise(a.Objective)) {
		w.objective = a.Objective
		improved = true
	}
	if improves(a.Certificate.Value, w.certificate) {
		w.certificate = a.Certificate.Value
		improved = true
	}
	if !math.IsNaN(second) && improves(second, w.second) {
		w.second = second
		improved = true
	}
	w.idleChecks++
	if improved || w.ripples(a.Objective) {
		w.markedAt = iterations
		w.idleChecks = 0
	}
}

// improves reports whether a test has really fallen under its mark, or has none yet.
func improves(test, mark float64) bool { return !(test >= realImprovement*mark) }

// ripples reports whether momentum has taken F well above its low. That may go on for a
// long time between one low and a lower.
func (w *stallWatch) ripples(objective float64) bool {
	const roundings = 1e3 // well clear of the noise
	return objective-w.objective > roundings*rounding(objective) && !w.atFloor()
}

func (w *stallWatch) atFloor() bool { return w.certificate <= nearFloor && !(w.second > nearFloor) }

// stalled reports whether nothing has improved for the latter half of the solve.
func (w *stallWatch) stalled(iterations int) bool {
	// The least evidence, in points seen and in iterations. Momentum can leave the best
	// point standing for long, so a stall far from the rounding floor needs much more.
	const (
		fewestChecks    = 30
		patienceAtFloor = 200
		patienceAbove   = 5000
	)
	patience := patienceAbove
	if w.atFloor() {
		patience = patienceAtFloor
	}
	idle := iterations - w.markedAt
	return w.idleChecks > fewestChecks && idle > max(patience, w.markedAt)
}
