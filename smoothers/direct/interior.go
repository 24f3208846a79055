// A primal-dual interior-point method for a convex quadratic on a box (Mehrotra,
// SIAM J. Optim. 2, 1992). It finds the optimal face in a few tens of
// linear solves, however ill-conditioned or singular the matrix is.

package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// inequality is the constraint slack = sign (x[i] - value) >= 0, with its multiplier.
type inequality struct {
	i                 int
	sign, value       float64
	slack, multiplier float64
	// The Newton step aims at slack * multiplier = aim.
	aim, dSlack, dMultiplier float64
}

type interiorSpace struct {
	y      []float64
	bounds []inequality
}

// pathAccuracy is how far the gap must fall, and the share of its energy that
// conjugate gradients may leave of a step.
type pathAccuracy struct{ reduction, share float64 }

// Conjugate gradients first leave the path early, where Newton steps on the face are
// the cheaper way. If those fail, it is followed as far as with a factor.
var (
	roughPath = pathAccuracy{reduction: 1e-12, share: 1e-3}
	finePath  = pathAccuracy{reduction: 1e-18, share: 1e-5}
)

// interiorPoint replaces x with a point on the face that the central path leads
// to, if that is better.
func (d *Solver) interiorPoint(ctx context.Context, x []float64) error {
	const mostSteps = 80 // some four times what is usual
	isRetry := d.interior.y != nil
	d.startInside(x)
	first := meanGap(d.interior.bounds, 0)
	for range mostSteps {
		exact := d.factorPays()
		accuracy := roughPath
		if exact || isRetry {
			accuracy = finePath
		}
		gap := meanGap(d.interior.bounds, 0)
		if !(gap > accuracy.reduction*first) || ctx.Err() != nil {
			break
		}
		d.shiftByBarrier()
		if exact {
			definite := d.factor(ctx)
			if !definite {
				break
			}
		} else if err := d.prepare(ctx); err != nil {
			return err
		}
		d.predictAndCorrect(ctx, x, gap, exact, accuracy.share)
	}
	d.landOnFace()
	d.adopt(x, d.interior.y)
	return nil
}

// predictAndCorrect takes one of Mehrotra's steps from a point with the given gap. x is where
// the method began, and exact and share are as for barrierStep.
func (d *Solver) predictAndCorrect(ctx context.Context, x []float64, gap float64, exact bool, share float64) {
	const (
		// A step goes this far towards the nearest bound.
		reach = 0.995
		// The predictor only guides the corrector, so it may leave this share of its energy.
		predictorShare = 1e-2
	)
	l, y, bounds := d.level, d.interior.y, d.interior.bounds
	l.Eval(d.grad, y)
	// Without the ridge's pull towards x, the barrier would push y along null vectors for ever.
	for i, size := range l.Scale() {
		d.grad[i] += l.Ridge * size * (y[i] - x[i])
	}

	// The predictor aims at a gap of 0. The further it gets, the less centring is needed.
	clear(d.step)
	longest := d.barrierStep(ctx, exact, predictorShare)
	predicted := min(1, longest)
	centring := math.Pow(meanGap(bounds, predicted)/gap, 3) // Mehrotra's cube
	for k := range bounds {
		b := &bounds[k]
		b.aim = centring*gap - b.dSlack*b.dMultiplier
	}

	longest = d.barrierStep(ctx, exact, share)
	length := min(1, reach*longest)
	linalg.Axpy(y, length, d.step)
	for k := range bounds {
		b := &bounds[k]
		b.slack += length * b.dSlack
		b.multiplier += length * b.dMultiplier
		b.aim = 0
	}
}

// landOnFace puts each variable on its bound if the multiplier there would carry it further than its slack.
func (d *Solver) landOnFace() {
	y := d.interior.y
	for _, b := range d.interior.bounds {
		if b.multiplier > d.level.Hessian.Diagonal[b.i]*b.slack {
			y[b.i] = b.value
		}
	}
	d.level.Box.Prox(y, y, 1)
}

// startInside sets d.interior. It moves x off its bounds by a distance that is typical
// of x and of the gradient once Q is scaled to a unit diagonal, and centres the multipliers.
func (d *Solver) startInside(x []float64) {
	y := append(d.interior.y[:0], x...)
	bounds := d.interior.bounds[:0]
	d.level.Eval(d.grad, x)
	energy := 0.0
	for i, own := range d.level.Hessian.Diagonal {
		d.free[i] = own > 0 && d.level.Box.Lower[i] < d.level.Box.Upper[i] && !d.level.IsPinned(i)
		if d.free[i] {
			energy += (own*x[i]*x[i] + d.grad[i]*d.grad[i]/own) / float64(len(x))
		}
	}
	for i, free := range d.free {
		if !free {
			continue
		}
		lower, upper := d.level.Box.Lower[i], d.level.Box.Upper[i]
		margin := min((upper-lower)/2, math.Sqrt(energy/d.level.Hessian.Diagonal[i]))
		y[i] = min(max(y[i], lower+margin), upper-margin)
		for _, b := range [...]inequality{{i: i, sign: 1, value: lower}, {i: i, sign: -1, value: upper}} {
			b.slack = max(margin, b.sign*(y[i]-b.value))
			if !math.IsInf(b.value, 0) {
				b.multiplier = energy / b.slack
				bounds = append(bounds, b)
			}
		}
	}
	d.interior = interiorSpace{y: y, bounds: bounds}
}

// shiftByBarrier sets d.shift to the Hessian of the barrier.
func (d *Solver) shiftByBarrier() {
	d.shiftOffFace()
	for _, b := range d.interior.bounds {
		d.shift[b.i] += b.multiplier / b.slack
	}
}

// barrierStep finds the Newton step for the present aims, and returns the length
// at which a slack or a multiplier would reach 0. Unless it is exact, it starts from
// d.step and leaves the given share of the energy.
func (d *Solver) barrierStep(ctx context.Context, exact bool, share float64) float64 {
	force := floats.ScaleTo(d.work, -1, d.grad)
	for _, b := range d.interior.bounds {
		force[b.i] += b.sign * b.aim / b.slack
	}
	if exact {
		copy(d.step, force)
		d.factors.Solve(d.step)
	} else {
		d.solveShifted(ctx, force, share)
	}
	fastest := 0.0
	for k := range d.interior.bounds {
		b := &d.interior.bounds[k]
		b.dSlack = b.sign * d.step[b.i]
		b.dMultiplier = (b.aim-b.multiplier*b.dSlack)/b.slack - b.multiplier
		fastest = max(fastest, -b.dSlack/b.slack, -b.dMultiplier/b.multiplier)
	}
	return 1 / fastest
}

// meanGap returns the mean of slack * multiplier after a step of the given length.
func meanGap(bounds []inequality, length float64) (sum float64) {
	for _, b := range bounds {
		sum += (b.slack + length*b.dSlack) * (b.multiplier + length*b.dMultiplier)
	}
	return sum / float64(len(bounds))
}
