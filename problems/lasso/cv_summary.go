package lasso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems/files"
)

// summarised returns a study in which each fold has two rows for each column of [A b],
// with the fold's own weight, means and covariances. Least squares depends on nothing else,
// so all the folds together then cost one Gram matrix.
//
// It returns s itself if that would not pay, or if rounding could come near the tolerance.
func (s study) summarised(tolerance float64) study {
	const fewestRowsEach, mostColumns = 8, 500 // for each row of the summary
	rows, n := s.matrix.Dims()
	each, count := 2*(n+1), len(s.split.Names)
	_, isSquares := s.options.Loss.(linear.Squares)
	if !isSquares || n > mostColumns || rows < fewestRowsEach*each*count || s.matrix.Entries() < each*count*n {
		return s
	}
	small, shape := s, *s.options.Shape
	small.data, small.options.Shape, small.split.Of, shape.Weights = new(files.Regression), &shape, nil, nil
	var data []float64
	for k := range count {
		mean, spread, weight := s.moments(k, tolerance)
		if spread == nil {
			return s
		}
		for i := range each {
			row := slices.Clone(mean)
			linalg.Axpy(row, float64(1-2*(i%2))*math.Sqrt(float64(n+1)/weight), mat.Row(nil, i/2, spread))
			data, small.data.B = append(data, row[:n]...), append(small.data.B, row[n])
			small.split.Of, shape.Weights = append(small.split.Of, k), append(shape.Weights, weight/float64(each))
		}
	}
	small.matrix = linalg.NewDense(each*count, n, data, linalg.RowMajor)
	return small
}

// moments returns, for [A b] on the rows of fold k, the means, a factor R such that R'R is
// the Gram matrix about them, and the weight. R is nil if it is too nearly singular.
func (s study) moments(k int, tolerance float64) (mean []float64, spread mat.Matrix, weight float64) {
	held := s.split.Rows(k, s.options.Shape.Weights)
	a, b, weights := s.matrix.SelectRows(held), make([]float64, len(held)), linalg.Filled(len(held), 1)
	for place, i := range held {
		b[place] = s.data.B[i]
		if s.options.Shape.Weights != nil {
			weights[place] = s.options.Shape.Weights[i]
		}
	}
	_, n := a.Dims()
	if len(held) <= n {
		return nil, nil, 0
	}
	mean, weight = (&linear.Model{A: a}).ColumnMeans(weights)
	meanB := center(b, weights)
	centered := linear.Model{A: linalg.Center(a, mean, linalg.Filled(n, 1)), B: b, Weights: weights}
	gram, norms := centered.UnitGram()
	var factor mat.Cholesky
	// The sum of squares of any combination of the columns is right to Ridge times the condition number.
	if !factor.Factorize(gram) || linalg.Ridge*factor.Cond() > tolerance/2 {
		return nil, nil, 0
	}
	var r mat.Dense
	r.Mul(factor.RawU(), mat.NewDiagDense(n+1, norms))
	return append(mean, meanB), &r, weight
}
