package run

import (
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// convergence follows the events of a solve, to find the mean factor by which a cycle
// cuts the certificate. What the nested start and the plain steps gain is left out.
type convergence struct {
	cycles, steps fall
	certificate   float64 // after the last event
	iteration     int
}

// fall is the logarithm of a product of factors, with their number.
type fall struct {
	log   float64
	count int
}

func (f *fall) add(before, after float64, count int) {
	if before > 0 && linalg.IsFinite(before) && linalg.IsFinite(after) {
		f.log += math.Log(after / before)
		f.count += count
	}
}

func (c *convergence) record(e framework.Event) {
	switch e.Kind {
	case framework.KindCycle:
		c.cycles.add(c.certificate, e.Certificate, 1)
	case framework.KindGradient:
		c.steps.add(c.certificate, e.Certificate, e.Iteration-c.iteration)
	case framework.KindStart, framework.KindNested:
	default:
		return
	}
	c.certificate, c.iteration = e.Certificate, e.Iteration
}

// factor is that of a cycle or, for a method on one level, of an iteration. It is NaN
// if there was none.
func (c *convergence) factor(isMultilevel bool) float64 {
	f := c.steps
	if isMultilevel {
		f = c.cycles
	}
	return math.Exp(f.log / float64(f.count))
}
