package terms

import "math"

// NonNegative is the constraint x >= 0.
type NonNegative struct{}

// Value implements framework.Term.
func (NonNegative) Value(x []float64) float64 {
	for _, v := range x {
		if !(v >= 0) {
			return math.Inf(1)
		}
	}
	return 0
}

// Prox implements framework.Term.
func (NonNegative) Prox(dst, v []float64, _ float64) {
	for i, u := range v {
		dst[i] = max(u, 0)
	}
}

// Smoothed implements framework.Smoothable.
func (NonNegative) Smoothed(grad, x []float64, mu float64) float64 {
	return distance(grad, x, mu, func(_ int, v float64) float64 { return max(v, 0) })
}

// Curvature implements framework.Smoothable.
func (NonNegative) Curvature(mu float64) float64 { return 1 / mu }
