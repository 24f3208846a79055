package newton

import "math"

// damping is the control of Levenberg and Marquardt: it falls after a whole step that
// gained about what the model promised, and rises after a short or a poor one.
type damping struct {
	share     float64 // of a curvature that each form sets
	promised  float64
	isPending bool
}

const (
	firstDamping, leastDamping, mostDamping = 0.3, 1e-14, 1e12
	// The shares of the promise from which a step is good, and under which it is poor.
	goodGain, poorGain = 0.5, 0.1
	// A step counts as whole from this share on.
	wholeStep = 0.9
	// A good step divides the damping by this, and a poor one multiplies it.
	dampingFactor = 4
)

// expect notes what the model promises for its step.
func (d *damping) expect(gain float64) {
	d.promised = gain
	d.isPending = true
}

// judge takes in the share of the last step that was taken, and the fall of F to objective.
func (d *damping) judge(taken, gain, objective float64) {
	// A promise under this share of F cannot be checked, and a step so short needs no damping.
	const rounding = 1e-13
	switch {
	case !d.isPending:
	case math.Abs(d.promised) <= rounding*math.Abs(objective):
		d.share /= dampingFactor
	case !(gain > 0): // The root brings back quickly a damping that has all but vanished.
		d.share = max(d.share*dampingFactor*dampingFactor, math.Sqrt(d.share)/dampingFactor)
	case taken > 0 && taken < wholeStep:
		d.share /= taken
	case gain >= goodGain*d.promised && d.promised > 0:
		d.share /= dampingFactor
	case gain < poorGain*d.promised:
		d.share *= dampingFactor
	}
	d.share = min(max(d.share, leastDamping), mostDamping)
	d.isPending = false
}
