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
	f, improved := a.Objective, false
	if !(f >= w.objective-100*rounding(f)) {
		w.objective, improved = f, true
	}
	if c := a.Certificate.Value; !(c >= realImprovement*w.certificate) {
		w.certificate, improved = c, true
	}
	if !math.IsNaN(second) && !(second >= realImprovement*w.second) {
		w.second, improved = second, true
	}
	// Momentum makes F ripple for a long time between one low and a lower.
	rippling := f-w.objective > 1e3*rounding(f) && !w.atFloor()
	w.idleChecks++
	if improved || rippling {
		w.markedAt, w.idleChecks = iterations, 0
	}
}

func (w *stallWatch) atFloor() bool { return w.certificate <= nearFloor && !(w.second > nearFloor) }

// stalled reports whether nothing has improved for the latter half of the solve.
func (w *stallWatch) stalled(iterations int) bool {
	const fewestChecks = 30
	// Momentum can leave the best point standing for long, so a stall far from
	// the rounding floor needs much more evidence.
	patience := 5000
	if w.atFloor() {
		patience = 200
	}
	return w.idleChecks > fewestChecks && iterations-w.markedAt > max(patience, w.markedAt)
}
