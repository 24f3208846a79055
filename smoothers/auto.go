package smoothers

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/levels/quadratic"
)

// Auto picks a smoother and a coarse solver from what each level offers.
type Auto struct{}

// SmoothOn implements framework.Smoother: GaussSeidel on a quadratic with its matrix, and
// nothing on another level.
func (Auto) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	if _, refusal := quadratic.Of(l); refusal != nil {
		return nil, nil, nil
	}
	return GaussSeidel{}.SmoothOn(l)
}

// SolveOn implements framework.CoarseSolver: ProxNewton on a linear model, Direct on a
// quadratic with its matrix, ConjugateGradients on one with its products, and otherwise MFISTA.
func (Auto) SolveOn(l framework.Level) (framework.Step, error) {
	m, err := linear.Of(l)
	if err == nil && m.Complete == nil {
		return ProxNewton{}.SolveOn(l)
	}
	if _, err := quadratic.Of(l); err == nil {
		return Direct{}.SolveOn(l)
	}
	step, err := ConjugateGradients{}.SolveOn(l)
	if err == nil {
		return step, nil
	}
	return MFISTA{}.SolveOn(l)
}
