package smoothers

import (
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/smoothers/internal/newton"
)

// ProxNewton solves a linear model, such as a support level, by the proximal Newton
// method (Lee, Sun and Saunders, SIAM J. Optim. 24, 2014). It takes any loss and any
// separable term; under the loss Squares, one step is the whole solve.
//
// It minimises each quadratic model as ActiveSet does where a Gram matrix is worth
// having, and otherwise as CoordinateDescent does: for many sparse columns, for far
// more columns than rows, and for groups.
type ProxNewton struct {
	Steps int `param:"steps" help:"most Newton steps in a call (default 100)"`
}

// SolveOn implements framework.CoarseSolver.
func (p ProxNewton) SolveOn(l framework.Level) (framework.Step, error) {
	if p.Steps < 0 {
		return nil, fmt.Errorf("prox-newton needs a positive number of steps, not %d", p.Steps)
	}
	return newton.New(l, newton.Options{Steps: p.Steps})
}

// ActiveSet is ProxNewton with each quadratic model minimised exactly, on its Gram
// matrix, however correlated the columns are (Osborne, Presnell and Turlach, IMA J.
// Numer. Anal. 20, 2000). It takes no groups.
type ActiveSet struct{}

// SolveOn implements framework.CoarseSolver.
func (ActiveSet) SolveOn(l framework.Level) (framework.Step, error) {
	return newton.New(l, newton.Options{Inner: newton.ByGram})
}

// CoordinateDescent is ProxNewton with each quadratic model minimised by cyclic
// coordinate descent, and by conjugate gradients on the variables that it leaves free.
// A sweep costs the stored entries and nothing is factored, which suits sparse data
// and large supports. It is slower on strongly correlated columns.
type CoordinateDescent struct {
	Tolerance float64 `param:"tolerance" help:"fraction of its first violation at which a call ends (default 0.01)"`
	Sweeps    int     `param:"sweeps" help:"most sweeps in a call (default 1000)"`
}

// SolveOn implements framework.CoarseSolver.
func (c CoordinateDescent) SolveOn(l framework.Level) (framework.Step, error) {
	if c.Tolerance < 0 || c.Tolerance >= 1 || c.Sweeps < 0 {
		return nil, fmt.Errorf("coordinate-descent needs a tolerance between 0 and 1 and a positive number of sweeps, not %v and %d", c.Tolerance, c.Sweeps)
	}
	return newton.New(l, newton.Options{Inner: newton.BySweeps, Tolerance: c.Tolerance, Sweeps: c.Sweeps})
}
