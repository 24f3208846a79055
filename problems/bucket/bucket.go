package bucket

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// New returns the problem as a level whose variables are x followed by e. It
// keeps a and b, and changes neither. The certificate is the relative duality gap.
func New(a linalg.Matrix, b []float64, lambda float64) (framework.Level, error) {
	l, err := regression.New(a, b, true)
	if err == nil {
		err = l.SetLambda(lambda)
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}
