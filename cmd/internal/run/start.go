package run

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/problems"
)

// StartAt returns the Start for a vector, in the user's units, from the named
// file. It holds the answer, which the problem completes, or all the variables.
func StartAt(given []float64, file string) func(*problems.Instance) ([]float64, error) {
	return func(in *problems.Instance) ([]float64, error) {
		x := make([]float64, in.Level.Dim())
		if size := cmp.Or(in.Layout.Size, len(x)); len(given) != size && len(given) != len(x) {
			err := fmt.Errorf("%s: the start has %d entries and the answer %d", file, len(given), size)
			if size < len(x) {
				err = fmt.Errorf("%w, or %d with the problem's other variables", err, len(x))
			}
			return nil, err
		}
		copy(x, given)
		for i, s := range in.Layout.Scale {
			x[i] /= s
		}
		if in.Extend != nil && len(given) < len(x) {
			in.Extend(x)
		}
		return x, nil
	}
}

// randomStart draws all n variables from a normal of variance 1/n, so that the
// norm is near 1.
func randomStart(seed uint64, number int) func(*problems.Instance) ([]float64, error) {
	return func(in *problems.Instance) ([]float64, error) {
		r, x := rand.New(rand.NewPCG(seed, uint64(number))), make([]float64, in.Level.Dim())
		for i := range x {
			x[i] = r.NormFloat64() / math.Sqrt(float64(len(x)))
		}
		return x, nil
	}
}
