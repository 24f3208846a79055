package levels

import (
	"math"

	"github.com/magma-opt/magma/framework/linear"
)

// continuation leads to a Sharp loss through wider ones. Under a narrow band the problem
// is nearly a linear program, in which Newton's method sees almost no curvature.
type continuation struct {
	width float64 // 0 before the first cycle
	stay  int     // cycles at this width
}

const (
	narrowBy    = 3   // the factor from one width to the next
	narrowUnder = 1.5 // the highest score at which a width counts as solved
	longestStay = 30  // a weak solver must not hold the width for ever
)

// current returns the loss at the present width, which at first is half the mean
// residual at x. It overwrites fit.
func (c *continuation) current(m *linear.Model, fit *linear.Fit, x []float64) linear.Loss {
	loss := m.Loss.(linear.Sharp)
	if c.width == 0 {
		fit.At(m, x)
		total := 0.0
		for i, z := range fit.Z {
			total += math.Abs(z - m.B[i])
		}
		c.width = total / float64(2*len(m.B))
	}
	c.width = max(c.width, loss.Band())
	return loss.Widen(c.width)
}

// next returns the loss for the coming solve, given the highest score at the last answer.
// Columns without a weight have no score that could be small.
func (c *continuation) next(loss linear.Sharp, highest float64) linear.Loss {
	c.stay++
	isSolved := highest < narrowUnder
	cannotTell := highest > unweighted && c.stay > 1
	if isSolved || cannotTell || c.stay > longestStay {
		c.width = max(loss.Band(), c.width/narrowBy)
		c.stay = 0
	}
	return loss.Widen(c.width)
}
