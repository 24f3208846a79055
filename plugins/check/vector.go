package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// slack is the relative error that is put down to rounding. It is generous,
// since a function may lose digits to cancellation that cannot be seen from outside.
const slack = 1e-9

// direction returns a random vector of length 1.
func (s *suite) direction(n int) []float64 {
	d := make([]float64, n)
	for i := range d {
		d[i] = s.rng.NormFloat64()
	}
	return unit(d)
}

// unit returns v scaled to length 1, unless it is 0.
func unit(v []float64) []float64 {
	if length := norm(v); length > 0 {
		return floats.ScaleTo(make([]float64, len(v)), 1/length, v)
	}
	return v
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }

// along returns x + h d.
func along(x []float64, h float64, d []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, h, d)
}

func minus(a, b []float64) []float64 { return along(a, -1, b) }

// between returns x + t (y - x).
func between(x []float64, t float64, y []float64) []float64 { return along(x, t, minus(y, x)) }

// absDot is the size of the terms of an inner product, to which its rounding error is in proportion.
func absDot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += math.Abs(v * b[i])
	}
	return sum
}

// unset returns an output in which an entry that is not written will show.
func unset(n int) []float64 { return linalg.Filled(n, math.NaN()) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// firstNonFinite returns -1 if all of v is finite.
func firstNonFinite(v []float64) int {
	return slices.IndexFunc(v, func(u float64) bool { return !finite(u) })
}

// near reports whether two vectors differ by no more than rounding.
func near(a, b []float64) bool { return norm(minus(a, b)) <= slack*(norm(a)+norm(b)) }
