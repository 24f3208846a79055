// The alternating direction method of multipliers, with one step of subspace iteration in place
// of each SVD. With a multiplier Y whose entries are within 1, and a step length h,
//
//	Y' = clip((M - L + h Y) / (noise + h), 1)
//	L' = shrink(L + h (2Y' - Y), h / lambda)
//
// Lin, Chen and Ma (arXiv 1009.5055) shorten h by a fixed factor, which can freeze L short of
// the optimum. Here h balances the moves of L and of h Y (He, Yang and Wang, J. Optim. Theory
// Appl. 106, 2000). At h = noise, a step is a proximal gradient step.

package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	// margin is the directions that a step watches beyond the rank, for values about to enter.
	margin = 4
	// A move of L is measured by its action on this many random vectors, at next to no cost.
	probes = 4
)

// admm is the state of the method.
type admm struct {
	*level
	multiplier []float64
	length     float64 // h
	steps      int

	point  factored // L
	svd    svd      // of L, once a step has been taken
	basis  matrix   // for the next step
	probes matrix
	sample matrix // L times the probes
}

// newADMM starts from a point whose rows lie in the basis.
func newADMM(l *level, start factored, basis matrix) *admm {
	a := &admm{
		level: l, multiplier: zeros(l.Dim()), length: max(l.noise, l.typicalEntry),
		point: start, basis: basis, probes: gaussian(l.data.cols, probes, 1),
	}
	a.sample = start.times(a.probes)
	return a
}

// step takes one, and returns about the duality gap, or somewhat more.
func (a *admm) step() (gap float64) {
	multiplierMove := a.length * math.Sqrt(a.point.sweep(a.moveMultiplier))
	a.svd = shrinkWithin(a.work, a.basis, a.length/a.lambda)
	a.point = a.svd.factored()
	pointMove := a.measureMove()
	// The gradient at L misses a subgradient of the norm by this, which its singular values share.
	miss := a.Lipschitz() * (pointMove + (1-a.noise/a.length)*multiplierMove)
	gap = miss / math.Sqrt(float64(max(1, a.svd.rank())))
	a.steps++
	a.balance(pointMove, multiplierMove)
	a.renewBasis()
	return gap
}

// moveMultiplier takes Y to Y' along a piece of L, and puts the matrix to shrink in a.work. It
// returns the squared move.
func (a *admm) moveMultiplier(at int, piece []float64) float64 {
	data := a.data.entries[at:][:len(piece)]
	multiplier := a.multiplier[at:][:len(piece)]
	target := a.work.entries[at:][:len(piece)]
	h, scale := a.length, 1/(a.noise+a.length)
	for i, v := range piece {
		old := multiplier[i]
		y := clip(scale*(data[i]-v+h*old), 1)
		move := y - old
		multiplier[i] = y
		target[i] = v + h*(y+move)
		piece[i] = move
	}
	return linalg.Dot(piece, piece)
}

// measureMove estimates how far L has moved since the last call.
func (a *admm) measureMove() float64 {
	before := a.sample
	a.sample = a.point.times(a.probes)
	return floats.Distance(a.sample.entries, before.entries, 2) / math.Sqrt(probes)
}

// balance lengthens the steps if L has far to go, and shortens them if Y has.
func (a *admm) balance(pointMove, multiplierMove float64) {
	const (
		// L may move this many times as far as h Y. Shorter steps suit an exact split, and longer
		// ones a noisy one.
		balanced = 1.6
		// One change is within these factors.
		leastFactor, mostFactor = 0.25, 1.5
		// The method converges for a length that settles, so changes fade after this many steps.
		freeSteps = 20
	)
	if multiplierMove == 0 && pointMove == 0 {
		return
	}
	factor := min(max(pointMove/(balanced*multiplierMove), leastFactor), mostFactor)
	fading := min(1, freeSteps/float64(a.steps))
	a.length = max(a.noise, a.length*math.Pow(factor, fading))
}

// renewBasis keeps a margin beyond the rank. If all of that was used, the rank may be much higher.
func (a *admm) renewBasis() {
	size := a.svd.rank() + margin
	if a.svd.rank() == a.basis.cols {
		size = 2 * a.svd.rank()
	}
	size = min(size, a.data.cols)
	known := a.svd.right.leading(min(size, a.svd.right.cols))
	a.basis = extend(known, matrix{}, size)
}
