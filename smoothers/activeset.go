package smoothers

import (
	"context"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/smoothers/internal/gramqp"
)

// ActiveSet solves a small LASSO exactly, on its Gram matrix, however
// correlated the columns are (Osborne, Presnell and Turlach, IMA J. Numer. Anal.
// 20, 2000). On a support level, the Gram matrix and its Cholesky factor are
// updated from cycle to cycle. Each call starts from the true residual, so the
// rounding errors of the Gram matrix do not limit the accuracy.
type ActiveSet struct{}

// SolveOn implements framework.CoarseSolver.
func (ActiveSet) SolveOn(l framework.Level) (framework.Step, error) {
	data, err := plainLasso("active-set", l)
	if err != nil {
		return nil, err
	}
	return (&activeSet{level: l, data: data}).step, nil
}

// plainLasso returns the data of l, if l is least squares with an l1 penalty.
func plainLasso(solver string, l framework.Level) (framework.Regression, error) {
	data, ok := l.(framework.Regression)
	if _, isL1 := l.Term().(terms.L1); ok && isL1 {
		a, _ := data.Regression()
		if _, n := a.Dims(); n == l.Dim() {
			return data, nil
		}
	}
	return nil, fmt.Errorf("%s needs least squares with an l1 penalty and no error block (framework.Regression and terms.L1), as on the support level of lasso", solver)
}

func l1Weight(l framework.Level) float64 { return l.Term().(terms.L1).Lambda }

// columnSubset is a level whose columns change, and which numbers them, ascending.
type columnSubset interface{ Columns() []int }

type activeSet struct {
	level framework.Level
	data  framework.Regression
	qp    gramqp.Solver

	// For each variable of qp: the number of its column, and its place in the level.
	column, place []int

	x, grad, levelGrad []float64
}

func (s *activeSet) step(ctx context.Context, x []float64) (int, error) {
	n := len(x)
	s.updateGram(n)
	s.x, s.grad, s.levelGrad = linalg.Resize(s.x, n), linalg.Resize(s.grad, n), linalg.Resize(s.levelGrad, n)
	before := s.level.Eval(s.levelGrad, x) + s.level.Term().Value(x)
	for k, j := range s.place {
		s.x[k], s.grad[k] = x[j], s.levelGrad[j]
	}
	steps := s.qp.Solve(ctx, s.x, s.grad, l1Weight(s.level), 0)
	trial := s.levelGrad
	for k, j := range s.place {
		trial[j] = s.x[k]
	}
	if s.level.Eval(nil, trial)+s.level.Term().Value(trial) <= before*(1+1e-6) {
		copy(x, trial)
		return steps, nil
	}
	// Rounding has made the Gram matrix indefinite. Coordinate descent needs none.
	s.column = nil
	s.qp.Resize(0)
	sweeping, err := CoordinateDescent{}.bind(s.level)
	if err != nil {
		return steps, err
	}
	return sweeping.step(ctx, x)
}

// updateGram drops the columns that have gone, and adds those that have come.
func (s *activeSet) updateGram(n int) {
	var now []int
	if subset, ok := s.level.(columnSubset); ok {
		now = subset.Columns()
	} else {
		now = linalg.Sequence(n)
	}
	var kept []int
	known := make([]bool, n)
	s.place = s.place[:0]
	for k, number := range s.column {
		if j, found := slices.BinarySearch(now, number); found {
			kept, s.place, known[j] = append(kept, k), append(s.place, j), true
		}
	}
	for j := range n {
		if !known[j] {
			s.place = append(s.place, j)
		}
	}
	s.column = s.column[:0]
	for _, j := range s.place {
		s.column = append(s.column, now[j])
	}
	s.qp.Keep(kept, n)
	a, _ := s.data.Regression()
	linalg.Gram(s.qp.Gram, a.SelectColumns(s.place), len(kept))
}
