package main

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
)

// spectralBound returns a number that is proved to be at least the largest singular value of a,
// and is at least 1. Near 1 it is close: its excess over 1 is at most doubled, or 1e-10.
//
// The proof that s is a bound is a Cholesky factor of s^2 I - a'a. A few of those cost much less
// than the eigenvalues would.
func spectralBound(a matrix) float64 {
	const (
		leastExcess = 1e-10 // A factor cannot tell much less from its own ridge.
		closeness   = 2
	)
	frobenius := max(1, linalg.Norm(a.entries))
	if frobenius == 1 || !linalg.IsFinite(frobenius) || isFarAboveOne(a) {
		return frobenius
	}
	gram := a.gram()
	// The excess over 1 lies between these. Bisect its logarithm.
	low, high := leastExcess/closeness, frobenius-1
	for high > closeness*low {
		middle := math.Sqrt(low * high)
		if isAbove((1+middle)*(1+middle), gram) {
			high = middle
		} else {
			low = middle
		}
	}
	return 1 + high
}

// isFarAboveOne reports whether a few products show that no bound would make a good certificate.
func isFarAboveOne(a matrix) bool {
	const steps, far = 2, 2
	dense, image := a.dense(), make([]float64, a.rows)
	square := linalg.PowerIteration(make([]float64, a.cols), steps, rand.New(rand.NewPCG(1, 1)), func(v []float64) {
		dense.MulVec(image, v)
		dense.MulTransVec(v, image)
	})
	return square > far*far
}

// isAbove reports whether the bound exceeds every eigenvalue of gram.
func isAbove(bound float64, gram matrix) bool {
	const leastPivot = 10 * linalg.Ridge // A pivot that fails is replaced with the ridge.
	shifted := gram.scaled(linalg.Filled(gram.cols, -1)).columns()
	for j, column := range shifted {
		column[j] += bound / (1 + linalg.Ridge) // The factor raises the diagonal by that.
		if column[j] <= 0 {
			return false
		}
	}
	var factor linalg.Cholesky
	factor.Append(shifted, linalg.Sequence(gram.cols))
	return factor.LeastPivot(shifted) > leastPivot
}
