package terms

import "math"

// GroupL2 is the group lasso penalty: Lambda times the sum of the 2-norms of the
// groups. Each group lists the indices of its variables, from 0. Groups do not
// overlap, and a variable that is in none is free.
type GroupL2 struct {
	Groups [][]int
	Lambda float64
}

// root returns sqrt(mu^2 + |x_group|^2).
func root(x []float64, group []int, mu float64) float64 {
	sum := mu * mu
	for _, i := range group {
		sum += x[i] * x[i]
	}
	return math.Sqrt(sum)
}

// groupDot returns the inner product of x and y on a group.
func groupDot(x, y []float64, group []int) (sum float64) {
	for _, i := range group {
		sum += x[i] * y[i]
	}
	return sum
}

// Value implements framework.Term.
func (g GroupL2) Value(x []float64) float64 { return g.Smoothed(nil, x, 0) }

// Prox implements framework.Term.
func (g GroupL2) Prox(dst, v []float64, step float64) {
	copy(dst, v)
	for _, group := range g.Groups {
		shrinkGroup(dst, group, step*g.Lambda)
	}
}

// shrinkGroup moves a group of x towards 0 by the given distance, and stops there.
func shrinkGroup(x []float64, group []int, distance float64) {
	scale := 0.0
	if norm := root(x, group, 0); norm != 0 {
		scale = Shrink(norm, distance) / norm
	}
	for _, i := range group {
		x[i] = scale*x[i] + 0 // Adding 0 turns -0 into 0.
	}
}

// Smoothed implements framework.Smoothable.
func (g GroupL2) Smoothed(grad, x []float64, mu float64) (sum float64) {
	for _, group := range g.Groups {
		norm := root(x, group, mu)
		sum += norm
		if grad != nil {
			for _, i := range group {
				grad[i] += g.Lambda * x[i] / norm
			}
		}
	}
	return g.Lambda * sum
}

// Curvature implements framework.Smoothable.
func (g GroupL2) Curvature(mu float64) float64 { return g.Lambda / mu }
