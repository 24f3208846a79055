// The second test for a level that knows only Eval and Prox. It estimates the
// componentwise backward error (after Oettli and Prager, Numer. Math. 6, 1964): the
// relative change of x that would account for the residual in each row. Scaling a
// row or a variable does not change it.

package framework

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
)

// backwardError returns the greatest move, relative to the size of its variable,
// that a proximal gradient step makes when each variable has a step length fit
// for its own row. It takes four evaluations.
func (a *assessor) backwardError(x []float64) float64 {
	// A variable counts as at least this share of the largest, since it may tend to 0.
	const smallest = 1e-4
	a.allocate()
	a.level.Eval(a.grad, x)
	largest := max(linalg.MaxNorm(x), a.leastSize)
	if largest == 0 {
		return 0 // The origin is the reference of the certificate, which is exact there.
	}
	size := make([]float64, len(x))
	for i, v := range x {
		size[i] = math.Abs(v) + smallest*largest
	}
	return a.longestMove(x, size, a.sensitivity(x, size))
}

// sensitivity returns the change of each entry of the gradient for each unit of a
// relative change of x, or the entry itself if that is greater. a.grad is the
// gradient at x.
func (a *assessor) sensitivity(x, size []float64) []float64 {
	const (
		probes = 3    // One random change may cancel in a row, but several seldom do.
		reach  = 1e-7 // far above rounding, and short enough for f to be quadratic
	)
	random := rand.New(rand.NewPCG(1, 1))
	response := make([]float64, len(x))
	for i, v := range a.grad {
		response[i] = math.Abs(v)
	}
	change := make([]float64, len(x))
	movedGrad := make([]float64, len(x))
	for range probes {
		for i := range change {
			change[i] = reach * size[i] * aboutUnit(random)
		}
		a.nudge(x, change)
		a.level.Eval(movedGrad, a.p)
		for i, v := range movedGrad {
			rate := math.Abs(v-a.grad[i]) / reach
			if rate > response[i] && linalg.IsFinite(rate) {
				response[i] = rate
			}
		}
	}
	return response
}

// aboutUnit returns a number of either sign, whose size is from 1/2 to 3/2.
func aboutUnit(random *rand.Rand) float64 {
	size := 0.5 + random.Float64()
	return math.Copysign(size, random.Float64()-0.5)
}

// nudge sets a.p to a feasible point near x + change. A variable that its bound
// stops goes the other way.
func (a *assessor) nudge(x, change []float64) {
	move(a.level, a.p, x, 1, change)
	for i, v := range a.p {
		if v == x[i] {
			a.p[i] -= change[i]
		}
	}
	project(a.level, a.p)
}

// longestMove rounds the step lengths size/response to powers of 8, and takes
// one prox for each power that occurs.
func (a *assessor) longestMove(x, size, response []float64) (longest float64) {
	const bits = 3 // in a power of 8
	// A variable that f ignores is left to g, which needs a long step to show it.
	ownStep := func(i int) float64 { return min(size[i]/response[i], 1/smallestL) }
	rows := map[int][]int{}
	for i := range response {
		_, exponent := math.Frexp(ownStep(i))
		power := int(math.Floor(float64(exponent) / bits))
		rows[power] = append(rows[power], i)
	}
	for power, members := range rows {
		step := math.Ldexp(1, bits*power)
		proxGradient(a.p, a.level.Term(), x, step, a.grad)
		for _, i := range members {
			// Undo the rounding, as if the move were in proportion to the step.
			ownMove := math.Abs(a.p[i]-x[i]) * (ownStep(i) / step)
			longest = max(longest, ownMove/size[i])
		}
	}
	return longest
}
