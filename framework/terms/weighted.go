package terms

import "math"

// WeightedL1 is the sum of Weights[i] |x[i]|, with one weight for each
// variable. No weight is negative, and 0 leaves a variable free.
type WeightedL1 struct{ Weights []float64 }

// Value implements framework.Term.
func (g WeightedL1) Value(x []float64) (sum float64) {
	for i, v := range x {
		sum += g.Weights[i] * math.Abs(v)
	}
	return sum
}

// Prox implements framework.Term.
func (g WeightedL1) Prox(dst, v []float64, step float64) {
	for i, u := range v {
		dst[i] = Shrink(u, step*g.Weights[i])
	}
}

// Smoothed implements framework.Smoothable.
func (g WeightedL1) Smoothed(grad, x []float64, mu float64) (sum float64) {
	for i, v := range x {
		root := smoothAbs(v, mu)
		sum += g.Weights[i] * root
		if grad != nil {
			grad[i] += g.Weights[i] * v / root
		}
	}
	return sum
}

// Curvature implements framework.Smoothable.
func (g WeightedL1) Curvature(mu float64) float64 {
	largest := 0.0
	for _, w := range g.Weights {
		largest = max(largest, w)
	}
	return largest / mu
}
