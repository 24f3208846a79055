package lasso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// columns is how the variables of a level relate to the user's columns.
type columns struct {
	mean, scale []float64 // nil if they are not centred, or not scaled
	// flattened lists those that vary only by rounding, and so count as constant.
	flattened []int
}

const (
	// A variance under this share of the squared mean has lost too many digits to be
	// taken from the sums, and the products of its column would lose them too.
	distant = 1e-6
	// A spread of this share of the mean is a few roundings.
	rounding = 0x1p-48
)

// transform returns a view of a with its columns centred or scaled. The matrix is copied
// only if a column lies so far from 0 that centring after each product would lose its digits.
func transform(a linalg.Matrix, weights []float64, o Options) (linalg.Matrix, *columns) {
	c := new(columns)
	if !o.Intercept && !o.Standardize {
		return a, c
	}
	mean, variance, far := c.measure(a, weights)
	if !linalg.IsFinite(floats.Sum(variance)) {
		return a, c // The level will say what is wrong.
	}
	shift, factor := make([]float64, len(mean)), linalg.Filled(len(mean), 1)
	if o.Intercept {
		c.mean = mean
		copy(shift, mean)
		a = subtract(a, far, shift)
	}
	if o.Standardize {
		c.scale = linalg.Filled(len(mean), 1)
	}
	for j, v := range variance {
		switch {
		case v == 0:
			factor[j] = 0
		case o.Standardize:
			factor[j] = 1 / math.Sqrt(v)
			c.scale[j] = factor[j]
		}
	}
	return linalg.Center(a, shift, factor), c
}

// measure returns the means and the variances, and lists the columns that are far from 0.
func (c *columns) measure(a linalg.Matrix, weights []float64) (mean, variance []float64, far []int) {
	rows, _ := a.Dims()
	total := totalWeight(weights, rows)
	mean, variance = linalg.WeightedMoments(a, weights)
	var column []float64
	for j := range mean {
		mean[j] /= total
		variance[j] = variance[j]/total - mean[j]*mean[j]
		if !(variance[j] < distant*mean[j]*mean[j]) {
			continue
		}
		column = linalg.Resize(column, rows)
		a.SelectColumns([]int{j}).MulVec(column, []float64{1})
		mean[j] = center(column, weights)
		variance[j] = linear.WeightedDot(weights, column, column) / total
		switch {
		case math.Sqrt(variance[j]) > rounding*math.Abs(mean[j]):
			far = append(far, j)
		case variance[j] > 0:
			variance[j], c.flattened = 0, append(c.flattened, j)
		}
	}
	return mean, variance, far
}

func totalWeight(weights []float64, rows int) float64 {
	if weights == nil {
		return float64(rows)
	}
	return floats.Sum(weights)
}

// center subtracts the weighted mean from v and returns it. A v that is constant, in
// the rows that count, becomes exactly 0 there.
func center(v, weights []float64) float64 {
	first := v[max(0, slices.IndexFunc(weights, func(w float64) bool { return w > 0 }))]
	floats.AddConst(-first, v)
	sum := floats.Sum(v)
	if weights != nil {
		sum = linalg.Dot(weights, v)
	}
	rest := sum / totalWeight(weights, len(v))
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
	case interface {
		Subtract(columns []int, shift []float64)
	}: // It is too large to copy.
		a.Subtract(columns, shift)
	}
	return a
}
