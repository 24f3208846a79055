package linalg

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// PowerIteration estimates the largest eigenvalue of a symmetric positive
// semidefinite map, from below. multiply replaces v, which has norm 1, with its
// image. The start is noise: a vector from the problem, such as a smooth gradient,
// may have next to nothing of the most curved directions.
func PowerIteration(v []float64, steps int, random *rand.Rand, multiply func(v []float64)) float64 {
	for i := range v {
		v[i] = random.NormFloat64()
	}
	norm := Norm(v)
	for step := 0; step < steps && norm > 0; step++ {
		floats.Scale(1/norm, v)
		multiply(v)
		norm = Norm(v)
	}
	return norm
}
