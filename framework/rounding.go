package framework

import "math"

// rounding is the error to expect in an objective of this size.
func rounding(objective float64) float64 {
	const (
		epsilon = 0x1p-52 // the gap between 1 and the next number
		ulps    = 16      // what a long sum loses, if it is summed with care
	)
	return ulps * epsilon * math.Abs(objective)
}

// noise is the least change of an objective that surely is one, however it was summed.
func noise(objective float64) float64 { return 100 * rounding(objective) }

// NoWorse reports whether moving from one point to another, whose objectives
// are given, does not raise F. Near the optimum F changes by the square of the
// error and drowns in rounding, so a tie goes to the new point, and a Differ is
// asked about a small rise.
func NoWorse(l Level, from, to []float64, before, after float64) bool {
	const surely = 1e-7 // No cancellation in F accounts for a relative rise of this much.
	rise := after - before
	inDoubt := rise > rounding(before) && rise < surely*math.Abs(before)
	if own, ok := l.(Differ); ok && inDoubt {
		exact, err := own.Difference(from, to)
		if err == nil {
			rise = exact
		}
	}
	return rise <= rounding(before)
}
