// A primal-dual interior-point method for a convex quadratic on a box (Mehrotra,
// SIAM J. Optim. 2, 1992). It finds the optimal face in a few tens of
// factorisations, however ill-conditioned or singular the matrix is.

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

// interiorPoint replaces x with a point on the face that the central path leads
// to, if that is better.
func (d *Solver) interiorPoint(ctx context.Context, x []float64) {
	const iterations, reduction = 80, 1e-18
	y, bounds := d.startInside(x)
	first := meanGap(bounds, 0)
	for range iterations {
		gap := meanGap(bounds, 0)
		if !(gap > reduction*first) || !d.factorBarrier(ctx) {
			break
		}
		d.level.Eval(d.grad, y)
		// Without the ridge's pull towards x, the barrier would push y along null vectors for ever.
		for i, size := range d.level.Scale() {
			d.grad[i] += d.level.Ridge * size * (y[i] - x[i])
		}
		centring := math.Pow(meanGap(bounds, min(1, d.barrierStep()))/gap, 3)
		for k, b := range bounds {
			bounds[k].aim = centring*gap - b.dSlack*b.dMultiplier
		}
		length := min(1, 0.995*d.barrierStep())
		linalg.Axpy(y, length, d.step)
		for k := range bounds {
			b := &bounds[k]
			b.slack, b.multiplier, b.aim = b.slack+length*b.dSlack, b.multiplier+length*b.dMultiplier, 0
		}
	}
	for _, b := range bounds {
		if b.multiplier > d.level.Hessian.Diagonal[b.i]*b.slack {
			y[b.i] = b.value
		}
	}
	d.level.Box.Prox(y, y, 1)
	move := floats.SubTo(d.work, y, x)
	slope, curvature := d.level.Along(x, move)
	drifts := curvature <= d.level.Ridge*d.level.Size(move) && d.isNoise(slope, move, x)
	if change := slope + curvature/2; change < 0 && linalg.IsFinite(change) && !drifts {
		copy(x, y)
	}
}

// startInside moves x off its bounds by a distance that is typical of x and of the
// gradient once Q is scaled to a unit diagonal, and centres the multipliers.
func (d *Solver) startInside(x []float64) ([]float64, []inequality) {
	y, bounds := append(d.interior.y[:0], x...), d.interior.bounds[:0]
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
			if b.slack = max(margin, b.sign*(y[i]-b.value)); !math.IsInf(b.value, 0) {
				b.multiplier = energy / b.slack
				bounds = append(bounds, b)
			}
		}
	}
	d.interior = interiorSpace{y, bounds}
	return y, bounds
}

func (d *Solver) factorBarrier(ctx context.Context) bool {
	for i, free := range d.free {
		if d.shift[i] = 0; !free {
			d.shift[i] = math.Inf(1)
		}
	}
	for _, b := range d.interior.bounds {
		d.shift[b.i] += b.multiplier / b.slack
	}
	return d.factor(ctx)
}

// barrierStep finds the Newton step for the present aims, and returns the length
// at which a slack or a multiplier would reach 0.
func (d *Solver) barrierStep() float64 {
	for i, g := range d.grad {
		d.step[i] = -g
	}
	for _, b := range d.interior.bounds {
		d.step[b.i] += b.sign * b.aim / b.slack
	}
	d.cholesky.Solve(d.step)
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
