package lasso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// transform returns a view of a with its columns centred or scaled, and keeps
// the means and scales in l. The matrix is copied only if a column lies so far
// from 0 that centring after each product would lose its digits.
func (l *Level) transform(a linalg.Matrix, o Options) (linalg.Matrix, error) {
	m, n := a.Dims()
	mean, variance := linalg.ColumnMoments(a)
	if total := floats.Sum(variance); total-total != 0 {
		return nil, regression.NotFinite(a)
	}
	var distant []int
	column := make([]float64, m)
	for j := range mean {
		mean[j] /= float64(m)
		variance[j] = variance[j]/float64(m) - mean[j]*mean[j]
		if variance[j] < 1e-6*mean[j]*mean[j] {
			a.SelectColumns([]int{j}).MulVec(column, []float64{1})
			mean[j] = center(column)
			if variance[j] = linalg.Dot(column, column) / float64(m); variance[j] > 0 {
				distant = append(distant, j)
			}
		}
	}
	shift, weight := make([]float64, n), linalg.Filled(n, 1)
	if o.Intercept {
		l.mean = mean
		copy(shift, mean)
		a = subtract(a, distant, shift)
	}
	if o.Standardize {
		l.scale = linalg.Filled(n, 1)
	}
	for j, v := range variance {
		if v == 0 {
			weight[j] = 0
		} else if o.Standardize {
			weight[j] = 1 / math.Sqrt(v)
			l.scale[j] = weight[j]
		}
	}
	return linalg.Center(a, shift, weight), nil
}

// center subtracts the mean from v and returns it. A constant v becomes exactly 0.
func center(v []float64) float64 {
	first := v[0]
	floats.AddConst(-first, v)
	rest := floats.Sum(v) / float64(len(v))
	floats.AddConst(-rest, v)
	return first + rest
}

// subtract returns a copy of a with the shift of the given columns taken from
// their entries, and sets those shifts to 0. Integers need no such care.
func subtract(a linalg.Matrix, columns []int, shift []float64) linalg.Matrix {
	if len(columns) == 0 {
		return a
	}
	m, n := a.Dims()
	switch a := a.(type) {
	case *linalg.Dense:
		data, order := a.Raw()
		data = slices.Clone(data)
		down, across := 1, m
		if order == linalg.RowMajor {
			down, across = n, 1
		}
		for _, j := range columns {
			for i := range m {
				data[i*down+j*across] -= shift[j]
			}
			shift[j] = 0
		}
		return linalg.NewDense(m, n, data, order)
	case *linalg.Sparse:
		moved := *a
		moved.Value = slices.Clone(a.Value)
		for _, j := range columns {
			if _, values := moved.Column(j); len(values) == m {
				floats.AddConst(-shift[j], values)
				shift[j] = 0
			}
		}
		return &moved
	}
	return a
}
