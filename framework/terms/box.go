package terms

import "math"

// Box is the constraint Lower <= x <= Upper, with one bound for each variable.
// Bounds may be infinite, and a nil slice means none on that side.
type Box struct{ Lower, Upper []float64 }

// clamp returns the value in the range of variable i that is nearest v.
func (g Box) clamp(i int, v float64) float64 {
	if g.Lower != nil && v < g.Lower[i] {
		return g.Lower[i]
	}
	if g.Upper != nil && v > g.Upper[i] {
		return g.Upper[i]
	}
	return v
}

// Value implements framework.Term.
func (g Box) Value(x []float64) float64 {
	for i, v := range x {
		if g.clamp(i, v) != v {
			return math.Inf(1)
		}
	}
	return 0
}

// Prox implements framework.Term.
func (g Box) Prox(dst, v []float64, _ float64) {
	for i, u := range v {
		dst[i] = g.clamp(i, u)
	}
}

// Smoothed implements framework.Smoothable.
func (g Box) Smoothed(grad, x []float64, mu float64) float64 { return distance(grad, x, mu, g.clamp) }

// Curvature implements framework.Smoothable.
func (Box) Curvature(mu float64) float64 { return 1 / mu }

// distance is the squared distance to a box over 2 mu.
func distance(grad, x []float64, mu float64, clamp func(i int, v float64) float64) (sum float64) {
	for i, v := range x {
		outside := v - clamp(i, v)
		sum += outside * outside
		if grad != nil {
			grad[i] += outside / mu
		}
	}
	return sum / (2 * mu)
}
