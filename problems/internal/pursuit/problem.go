package pursuit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// Problem is the data of a pursuit, which the caller has found to be finite and to fit
// each other. They are kept, and not changed.
type Problem struct {
	A linalg.Matrix
	B []float64
	// Residual is E.
	Residual float64
	// Weights has one for each row, on the square of its residual. Nil is ones.
	Weights []float64
	// Factors has one for each column, on its share of the l1 norm. Nil is ones.
	Factors []float64
	// Positive keeps x at or above 0.
	Positive bool
	// Errors adds the variables e after x. It goes with none of the three above.
	Errors bool
	// Shifts, unless nil, have been taken from the columns, and ShiftB from B. The rounding
	// errors are still those of the numbers before that.
	Shifts []float64
	ShiftB float64
}

// data is a Problem with the sizes by which rounding errors are judged.
type data struct {
	Problem
	lengths []float64 // of the columns
	lengthB float64
	// sizes and sizeB are those lengths, plus those of the shifts.
	sizes []float64
	sizeB float64
}

func measure(p Problem) *data {
	d := &data{Problem: p}
	_, d.lengths = linalg.WeightedMoments(p.A, p.Weights)
	for j, square := range d.lengths {
		d.lengths[j] = math.Sqrt(square)
	}
	d.lengthB = d.length(p.B)
	ones := d.length(linalg.Filled(len(p.B), 1))
	d.sizes, d.sizeB = slices.Clone(d.lengths), d.lengthB+ones*math.Abs(p.ShiftB)
	for j, shift := range p.Shifts {
		d.sizes[j] += ones * math.Abs(shift)
	}
	return d
}

// length returns the 2-norm of a vector with an entry for each row.
func (d *data) length(v []float64) float64 { return math.Sqrt(linear.WeightedDot(d.Weights, v, v)) }

func (d *data) factor(j int) float64 {
	if d.Factors == nil {
		return 1
	}
	return d.Factors[j]
}

// term returns lambda times the l1 norm of x, with its bound.
func (d *data) term(lambda float64) terms.Penalty {
	p := terms.Penalty{L1: terms.Each{lambda}}
	if d.Factors != nil {
		p.L1 = floats.ScaleTo(make([]float64, len(d.Factors)), lambda, d.Factors)
	}
	if d.Positive {
		p.Lower = terms.Each{0}
	}
	return p
}

// residual returns b - Ax.
func (d *data) residual(x []float64) []float64 {
	r := make([]float64, len(d.B))
	d.A.MulVec(r, x)
	return floats.SubTo(r, d.B, r)
}

// magnitude returns the size of the terms that cancel in b - Ax.
func (d *data) magnitude(x []float64) float64 {
	sum := d.sizeB
	for j, size := range d.sizes {
		sum += size * math.Abs(x[j])
	}
	return sum
}

// correlate returns the weighted products of the columns of a with y.
func correlate(a linalg.Matrix, weights, y []float64) []float64 {
	if weights != nil {
		y = floats.MulTo(make([]float64, len(y)), weights, y)
	}
	_, n := a.Dims()
	products := make([]float64, n)
	a.MulTransVec(products, y)
	return products
}

// balanced returns the same problem with weights that make the rows alike in size, or d if
// they are alike already. Only equations can be scaled so: where E is 0 and there is no e.
// Otherwise a small row would be met last, or drown in the rounding of the large ones.
func (d *data) balanced() *data {
	const (
		alike = 1e-3
		// A row under this share of the largest is taken for the rounding error of zeros.
		negligible = 1e-13
	)
	if d.Residual > 0 || d.Errors {
		return d
	}
	sizes := d.rowSizes()
	largest := floats.Max(sizes)
	p, uneven := d.Problem, false
	p.Weights = linalg.Filled(len(sizes), 1)
	copy(p.Weights, d.Weights)
	for i, size := range sizes {
		if share := size / largest; share > negligible {
			p.Weights[i] /= share * share
			uneven = uneven || share < alike
		}
	}
	if !uneven {
		return d
	}
	return measure(p)
}

// rowSizes estimates the weighted norms of the rows, with the columns scaled alike, up to
// a common factor. A Matrix offers no rows, so it takes products with random vectors.
func (d *data) rowSizes() []float64 {
	const probes = 5
	random := rand.New(rand.NewPCG(1, 1))
	sizes, product, z := make([]float64, len(d.B)), make([]float64, len(d.B)), make([]float64, len(d.lengths))
	for range probes {
		for j, length := range d.lengths {
			if length > 0 {
				z[j] = random.NormFloat64() / length
			}
		}
		d.A.MulVec(product, z)
		for i, v := range product {
			sizes[i] += v * v
		}
	}
	if d.Weights != nil {
		floats.Mul(sizes, d.Weights)
	}
	for i, square := range sizes {
		sizes[i] = math.Sqrt(square)
	}
	return sizes
}
