package dataset

import (
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
)

// Planted returns Ax for an x with the given number of Gaussian entries, at random places.
func Planted(a linalg.Matrix, nonzeros int, seed uint64) []float64 {
	m, n := a.Dims()
	r, x, b := rand.New(rand.NewPCG(seed, 1)), make([]float64, n), make([]float64, m)
	for _, j := range r.Perm(n)[:nonzeros] {
		x[j] = r.NormFloat64()
	}
	a.MulVec(b, x)
	return b
}
