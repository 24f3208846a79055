package qp

import (
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/galerkin"
	"github.com/magma-opt/magma/levels/internal/truncated"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/direct"
	"github.com/magma-opt/magma/smoothers/gaussseidel"
)

// Level is a [quadratic.Level] with forwards to the stock parts. It is not safe for
// concurrent use.
type Level quadratic.Level

// New returns the level with the given data, which it neither copies nor checks.
func New(q *linalg.Sparse, c []float64, box terms.Box, grid []int) *Level {
	return (*Level)(quadratic.New(q, c, box, grid))
}

// Of is [quadratic.Of].
func Of(l framework.Level) (*Level, error) {
	inner, err := quadratic.Of(l)
	return (*Level)(inner), err
}

// Quadratic returns l as the parts see it.
func (l *Level) Quadratic() *quadratic.Level { return (*quadratic.Level)(l) }

// Share returns a level with the same data, not copied, and its own work space.
func (l *Level) Share() *Level {
	shared := quadratic.On(l.Hessian, l.C, l.Box, l.Grid)
	shared.Unknowns = l.Unknowns
	return (*Level)(shared)
}

// Coarsen implements framework.Coarsener: the level with P'QP, P'c and averaged bounds.
func (l *Level) Coarsen(t *framework.Transfer) (framework.Level, error) {
	product := galerkin.New(l.Hessian, t.P, l.Quadratic().Scale(), math.MaxInt)
	box := galerkin.Bounds(t.P, l.Box)
	coarse := quadratic.On(product.Coarse, make([]float64, t.P.Cols), box, t.Grid)
	coarse.Unknowns = t.Unknowns
	t.Adjoint(coarse.C, l.C)
	return (*Level)(coarse), nil
}

// Dim implements framework.Level.
func (l *Level) Dim() int { return l.Quadratic().Dim() }

// Term implements framework.Level.
func (l *Level) Term() framework.Term { return l.Quadratic().Term() }

// Eval implements framework.Level.
func (l *Level) Eval(grad, x []float64) float64 { return l.Quadratic().Eval(grad, x) }

// IsQuadratic implements framework.Quadratic.
func (l *Level) IsQuadratic() bool { return true }

// Lipschitz implements framework.Bounded.
func (l *Level) Lipschitz() float64 { return l.Quadratic().Lipschitz() }

// Structure implements framework.Structured.
func (l *Level) Structure(uses framework.Uses) framework.Structure {
	return l.Quadratic().Structure(uses)
}

// Search implements framework.Searcher.
func (l *Level) Search(x, d []float64) (float64, error) { return l.Quadratic().Search(x, d) }

// Difference implements framework.Differ.
func (l *Level) Difference(from, to []float64) (float64, error) {
	return l.Quadratic().Difference(from, to)
}

// Free reports whether variable i of x is strictly between its bounds.
func (l *Level) Free(x []float64, i int) bool { return l.Quadratic().Free(x, i) }

// Sweep is [gaussseidel.Sweeper.Sweep].
func (l *Level) Sweep(x []float64, relaxation float64, backward bool) {
	gaussseidel.New(l.Quadratic()).Sweep(x, relaxation, backward)
}

// NewSolver returns [direct.Solver.Solve].
func NewSolver(l *Level, tolerance float64) framework.Step {
	return direct.New(l.Quadratic(), tolerance).Solve
}

// Truncate returns the coarse problem that levels.Truncated describes, which is
// also a framework.Nester. The error is framework.ErrCoarsest if it would not pay.
func (l *Level) Truncate(transfer *framework.Transfer) (framework.Coarse, error) {
	return truncated.New(l.Quadratic(), transfer, nil)
}

// BetterSolvedWhole reports whether levels.Truncated leaves l to the coarse solver.
func (l *Level) BetterSolvedWhole() bool { return truncated.BetterSolvedWhole(l.Quadratic()) }
