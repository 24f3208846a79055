package linalg_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
)

// The errors must stay under the ridge of the factor, or a LASSO with an
// intercept and more columns than rows diverges.
func TestGramOfColumnsFarFromZero(t *testing.T) {
	const far = 900
	for name, c := range map[string]struct{ m, n, filled, from int }{
		"dense": {40, 30, 30, 7}, "several blocks of rows": {70_000, 64, 64, 61}, "sparse": {40, 30, 3, 0},
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		data, shift := make([]float64, c.m*c.n), make([]float64, c.n)
		var is, js []int32
		for k := range c.m * c.filled {
			data[k], shift[k/c.m] = far+rng.NormFloat64(), far
			if c.filled < c.n {
				is, js = append(is, int32(k%c.m)), append(js, int32(k/c.m))
			}
		}
		var stored linalg.Matrix = linalg.NewDense(c.m, c.n, data, linalg.ColMajor)
		if c.filled < c.n {
			stored = linalg.FromTriplets(c.m, c.n, is, js, data[:len(is)])
		}
		a, gram := linalg.Center(stored, shift, linalg.Filled(c.n, 2)), make([][]float64, c.n)
		for j := range gram {
			gram[j] = make([]float64, c.n)
		}
		linalg.Gram(gram, a, c.from)
		for j := c.from; j < c.n; j++ {
			for k := range c.n {
				want := 0.0
				for i := range c.m {
					want += a.At(i, j) * a.At(i, k)
				}
				if off := math.Abs(gram[k][j]-want) / float64(4*c.m); !(off < linalg.Ridge/2) {
					t.Fatalf("%s: entry %d, %d is off by %g of the diagonal", name, k, j, off)
				}
			}
		}
	}
}
