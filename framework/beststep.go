package framework

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// A line search only has to gain enough, and many stop at a step of 1. To judge a coarse
// model one wants the step that would have been best: near 1 if the model is curved as the
// fine level is, longer if it is too stiff, and shorter if it is too flat.

const (
	// The search looks no further than this many times the step that was taken.
	farthestBest = 1 << 12
	// Golden sections narrow the bracket to this share of the step.
	bestPrecision = 0.005
	// Without a Differ, a gain under this many rounding errors cannot be located.
	leastMeasurableGain = 1e4
)

// bestStep returns the length, along d from x, at which F is least. taken is a length at
// which it is known to be no higher than at x, and is the answer if F cannot tell.
func bestStep(l Level, x, d, trial []float64, taken float64) float64 {
	before := objective(l, x)
	differ, isExact := l.(Differ)
	rise := func(length float64) float64 {
		after := along(l, trial, x, length, d)
		if !linalg.IsFinite(after) {
			return math.Inf(1)
		}
		if isExact {
			exact, err := differ.Difference(x, trial)
			isExact = err == nil
			if isExact {
				return exact
			}
		}
		return after - before
	}
	least := rise(taken)
	if least >= 0 || !isExact && -least < leastMeasurableGain*rounding(before) {
		return taken
	}
	return minimiseFrom(rise, taken, least)
}

// minimiseFrom returns where a function that falls and then rises is least on the positive
// numbers, given a point with its value. It doubles to a bracket, and takes golden sections.
func minimiseFrom(f func(float64) float64, best, least float64) float64 {
	low, high := 0.0, 2*best
	for farthest := farthestBest * best; high <= farthest; high *= 2 {
		value := f(high)
		if !(value < least) {
			break
		}
		low, best, least = best, high, value
	}
	const section = 2 - math.Phi
	for high-low > bestPrecision*best {
		next := best + section*(high-best)
		if best-low > high-best {
			next = best - section*(best-low)
		}
		value := f(next)
		if value < least {
			best, next, least = next, best, value
		}
		if next < best {
			low = next
		} else {
			high = next
		}
	}
	return best
}
