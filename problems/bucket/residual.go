package bucket

import (
	"errors"

	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/internal/pursuit"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// checkResidual refuses a lambda beside --residual. One that is as the command line
// leaves it, or as the zero Problem has it, counts as not given.
func (p Problem) checkResidual() error {
	const defaultLambda = 1e-6
	switch {
	case p.Residual == nil:
		return nil
	case p.Lambda != defaultLambda && p.Lambda != 0:
		return errors.New("--residual takes the place of a lambda, so it does not go with --lambda")
	}
	return regression.CheckPenalty("--residual", *p.Residual)
}

// pursue returns the instance of --residual.
func (l loaded) pursue() (*problems.Instance, error) {
	checked, err := linear.NewLevel(linear.Model{A: l.data.A, B: l.data.B, Loss: linear.Squares{}}, terms.L1{})
	if err != nil {
		return nil, err
	}
	constrained, err := pursuit.New(pursuit.Problem{A: checked.Linear().A, B: l.data.B, Residual: *l.Residual, Errors: true})
	if err != nil {
		return nil, err
	}
	return &problems.Instance{
		Level:   constrained,
		Layout:  problems.Layout{Size: checked.Dim(), Names: l.data.Names},
		Details: regression.Describe(l.data),
		Ahead:   constrained.Ahead,
		Finish: func(x []float64) ([]problems.Detail, error) {
			details, err := l.finish(x)
			return append(details, constrained.Details(x)...), err
		},
	}, nil
}
