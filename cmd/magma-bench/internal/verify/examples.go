package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Planted is the answer that is to be recovered.
type Planted []float64

// Check gives the relative error of x in place of a certificate.
func (p Planted) Check(x []float64) Quality {
	if len(x) != len(p) {
		return invalid
	}
	return Quality{math.NaN(), floats.Distance(x, p, 2) / floats.Norm(p, 2)}
}

// Mixture is the problem of plugins/examples/mixture.
type Mixture struct{ Likelihoods mat.Matrix }

// Check gives the relative gap between the objective and the least value of its tangent at x.
func (p Mixture) Check(x []float64) Quality {
	const rounding = 1e-10 // of the sum of the weights
	samples, components := p.Likelihoods.Dims()
	if len(x) != components || slices.Min(x) < 0 || math.Abs(floats.Sum(x)-1) > rounding {
		return invalid
	}
	objective := 0.0
	pull := make([]float64, components) // minus the gradient, whose mean under x is 1
	row := make([]float64, components)
	for i := range samples {
		mat.Row(row, i, p.Likelihoods)
		likelihood := floats.Dot(row, x)
		objective += math.Log(slices.Max(row)/likelihood) / float64(samples)
		floats.AddScaled(pull, 1/(likelihood*float64(samples)), row)
	}
	return Quality{objective, (slices.Max(pull) - 1) / objective}
}
