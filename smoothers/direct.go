package smoothers

import (
	"cmp"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/direct"
)

// Direct solves a level that embeds a *quadratic.Level, of any size.
//
// It solves on a face by conjugate gradients until they have cost as much as a
// sparse Cholesky factor would, and from then on by that factor if it fits in
// memory. If the face does not settle, an interior-point method finds it, or accelerated
// gradient steps where it is scattered.
type Direct struct {
	Tolerance float64 `param:"tolerance" help:"factor by which one solve reduces the projected gradient (default 1e-8)"`
}

// SolveOn implements framework.CoarseSolver.
func (s Direct) SolveOn(l framework.Level) (framework.Step, error) {
	level, err := quadratic.Of(l)
	if err != nil {
		return nil, err
	}
	if !(s.Tolerance >= 0 && s.Tolerance < 1) {
		return nil, fmt.Errorf("the tolerance is %v; it must be between 0 and 1", s.Tolerance)
	}
	const defaultTolerance = 1e-8
	return direct.New(level, cmp.Or(s.Tolerance, defaultTolerance)).Solve, nil
}
