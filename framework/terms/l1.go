package terms

import "math"

// L1 is Lambda |x|_1. Its zero value is the term 0.
type L1 struct{ Lambda float64 }

// Value implements framework.Term.
func (g L1) Value(x []float64) float64 { return g.Lambda * norm1(x) }

// norm1 sums by halves, to keep the rounding error of a long sum small.
func norm1(x []float64) float64 {
	const short = 1024 // Four running sums of a quarter of this each lose next to nothing.
	if len(x) > short {
		return norm1(x[:len(x)/2]) + norm1(x[len(x)/2:])
	}
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a += math.Abs(x[0])
		b += math.Abs(x[1])
		c += math.Abs(x[2])
		d += math.Abs(x[3])
	}
	for _, v := range x {
		a += math.Abs(v)
	}
	return (a + b) + (c + d)
}

// Prox implements framework.Term.
func (g L1) Prox(dst, v []float64, step float64) {
	dst = dst[:len(v)]
	t := step * g.Lambda
	for i, u := range v {
		dst[i] = Shrink(u, t)
	}
}

// Shrink moves v towards 0 by t, and stops there.
func Shrink(v, t float64) float64 {
	// a + |a| is max(2a, 0) without a branch, and adding 0 turns -0 into 0.
	a := math.Abs(v) - t
	return math.Copysign((a+math.Abs(a))/2, v) + 0
}

// smoothAbs is |v| with its corner rounded to the width mu.
func smoothAbs(v, mu float64) float64 { return math.Sqrt(mu*mu + v*v) }

// Smoothed implements framework.Smoothable.
func (g L1) Smoothed(grad, x []float64, mu float64) (sum float64) {
	for i, v := range x {
		root := smoothAbs(v, mu)
		sum += root
		if grad != nil {
			grad[i] += g.Lambda * v / root
		}
	}
	return g.Lambda * sum
}

// Curvature implements framework.Smoothable.
func (g L1) Curvature(mu float64) float64 { return g.Lambda / mu }
