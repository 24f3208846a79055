package check

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/lasso"
)

// The small instances of the built-in problems.
const (
	sampleRows, sampleCols = 30, 120
	sampleLambda           = 0.05
	sampleSide             = 15
)

// sampleRegression returns a dictionary, and a noisy mix of three of its columns.
func sampleRegression() (a *linalg.Dense, b []float64) {
	a, b = correlated(sampleRows, sampleCols), make([]float64, sampleRows)
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range b {
		b[i] = a.At(i, 10) - 2*a.At(i, 55) + a.At(i, 90) + 0.1*rng.NormFloat64()
	}
	return a, b
}

// sampleLevels returns lasso, bucket and boxqp.
func sampleLevels() ([]framework.Level, error) {
	a, b := sampleRegression()
	l, err := lasso.New(a, b, lasso.Options{Lambda: sampleLambda})
	if err != nil {
		return nil, err
	}
	k, err := bucket.New(a, b, sampleLambda)
	if err != nil {
		return nil, err
	}
	q, err := boxqp.Example("torsion", sampleSide, sampleSide)
	return []framework.Level{l, k, q}, err
}

// withSamples calls use with the parameters of the same instances, by problem.
// Their files last until it returns.
func withSamples(use func(values map[string]map[string]string) error) error {
	dir, err := os.MkdirTemp("", "magma-check-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // Nothing can be done about it.
	a, b := sampleRegression()
	var byRows []float64
	for k := range sampleRows * sampleCols {
		byRows = append(byRows, a.At(k/sampleCols, k%sampleCols))
	}
	regression := map[string]string{"A": filepath.Join(dir, "A.npy"), "b": filepath.Join(dir, "b.npy"), "lambda": fmt.Sprint(sampleLambda)}
	if err := errors.Join(files.WriteMatrix(regression["A"], sampleRows, sampleCols, byRows, nil, nil), files.WriteMatrix(regression["b"], sampleRows, 1, b, nil, nil)); err != nil {
		return err
	}
	return use(map[string]map[string]string{
		"lasso": regression, "lasso-cv": regression, "bucket": regression, "boxqp": {"example": "torsion", "grid": fmt.Sprintf("%dx%[1]d", sampleSide)},
	})
}

// correlated returns a matrix whose neighbouring columns are alike.
func correlated(rows, cols int) *linalg.Dense {
	rng, data := rand.New(rand.NewPCG(3, 4)), make([]float64, rows*cols)
	for k := range data {
		data[k] = rng.NormFloat64()
		if k >= rows {
			data[k] = 0.8*data[k-rows] + 0.6*data[k]
		}
	}
	return linalg.NewDense(rows, cols, data, linalg.ColMajor)
}

// laplacian returns the finite difference Laplacian on a grid of that many points.
func laplacian(grid []int, size int) *linalg.Sparse {
	var rows, cols []int32
	var values []float64
	add := func(i, j int, v float64) {
		rows, cols, values = append(rows, int32(i)), append(cols, int32(j)), append(values, v)
	}
	stride := size
	for _, n := range grid {
		stride /= n
		for i := range size {
			add(i, i, 2)
			if i/stride%n > 0 {
				add(i, i-stride, -1)
				add(i-stride, i, -1)
			}
		}
	}
	return linalg.FromTriplets(size, size, rows, cols, values)
}
