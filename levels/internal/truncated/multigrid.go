// A V-cycle as the preconditioner for A = Q + diag(shift), where the shift ranges
// from 0 to +Inf and changes at every step of an interior-point method.
//
// The prolongations come from Q, and would move variables that the shift holds. So
// the cycle works on TAT, with t = q/(q + shift) for the diagonal q. That is the
// truncation of the coarse model by degrees, and needs no new prolongations.

package truncated

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
	"github.com/magma-opt/magma/levels/internal/galerkin"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/gaussseidel"
)

// multigrid is a direct.Preconditioner.
type multigrid struct {
	fine *quadratic.Level
	op   framework.TransferOperator

	top           *grid // nil until the first Prepare
	version       int   // of the fine level, when top was built
	shift, weight []float64
	fill          *blocks.Loop
}

// grid is one level of the cycle. Its C is minus the right-hand side.
type grid struct {
	*quadratic.Level
	x, residual []float64
	sweeper     *gaussseidel.Sweeper

	product        *galerkin.Product // nil on the coarsest grid
	next           *grid
	restrict, lift *blocks.Loop

	factor *quadratic.Cholesky // on the coarsest grid, if that is cheap
	solved bool                // by the factor
}

// Prepare implements direct.Preconditioner.
func (m *multigrid) Prepare(ctx context.Context, shift []float64) error {
	if m.top == nil || m.version != m.fine.Version() {
		if err := m.build(ctx); err != nil {
			return err
		}
	}
	for i, own := range m.fine.Hessian.Diagonal {
		if isNear(shift[i], m.shift[i], own) {
			continue
		}
		m.shift[i] = shift[i]
		m.weight[i] = 0
		if own > 0 {
			m.weight[i] = own / (own + shift[i])
		}
		if m.top.product != nil {
			m.top.product.Switched[i] = 1
		}
	}
	m.fill.Run()
	m.top.Changed()
	m.top.update(ctx, m.fine.Hessian.Diagonal)
	return nil
}

// isNear reports whether two shifts of a diagonal entry are as good as each other in a
// preconditioner. The coarse matrices then need no change on their account.
func isNear(a, b, diagonal float64) bool {
	const ratio = 1.5
	return max(a, b) <= ratio*(min(a, b)+quadratic.Flat*diagonal)
}

func (m *multigrid) build(ctx context.Context) (err error) {
	q := *m.fine.Q
	q.Value = slices.Clone(q.Value)
	l := quadratic.New(&q, make([]float64, q.Cols), terms.Box{}, m.fine.Grid)
	l.Unknowns = m.fine.Unknowns
	m.shift = make([]float64, q.Cols)
	m.weight = linalg.Filled(q.Cols, 1)
	m.version = m.fine.Version()
	m.fill = blocks.New(&q, m.fillRows)
	m.top, err = newGrid(ctx, l, m.op, 1)
	return err
}

// fillRows sets the top matrix to TAT, whose diagonal is tq.
func (m *multigrid) fillRows(from, to int) (none blocks.Sums) {
	for i := from; i < to; i++ {
		near, values := m.fine.Q.Column(i)
		_, scaled := m.top.Q.Column(i)
		for k, j := range near {
			scaled[k] = values[k] * m.weight[i]
			if int(j) != i {
				scaled[k] *= m.weight[j]
			}
		}
	}
	return none
}

// Apply implements direct.Preconditioner.
func (m *multigrid) Apply(dst, v []float64) {
	for i, t := range m.weight {
		m.top.C[i] = -t * v[i]
	}
	m.top.cycle()
	floats.MulTo(dst, m.weight, m.top.x)
}

// newGrid builds the hierarchy from l down.
func newGrid(ctx context.Context, l *quadratic.Level, op framework.TransferOperator, depth int) (*grid, error) {
	g := &grid{Level: l, x: make([]float64, l.Dim()), residual: make([]float64, l.Dim()), sweeper: gaussseidel.New(l)}
	transfer, err := transferUnder(ctx, l, op, depth)
	switch {
	case errors.Is(err, framework.ErrCoarsest):
	case err != nil:
		return nil, err
	default:
		p := openBoundary(l.Q, transfer, g.residual)
		g.product = galerkin.New(l.Hessian, p, l.Hessian.Diagonal, mostEntries(l.Q))
	}
	if g.product == nil {
		g.factor = quadratic.NewCholesky(l.Q)
		return g, nil
	}
	g.restrict = blocks.New(g.product.P, g.restrictRows)
	g.lift = blocks.New(g.product.R, g.liftRows)
	g.next, err = newGrid(ctx, coarseLevel(g.product, transfer), op, depth+1)
	if err != nil {
		return nil, err
	}
	if g.next.product != nil {
		g.next.product.Touched = g.product.Changed
	}
	return g, nil
}

// transferUnder returns the transfer for a grid at the given depth, or framework.ErrCoarsest.
func transferUnder(ctx context.Context, l *quadratic.Level, op framework.TransferOperator, depth int) (*framework.Transfer, error) {
	// A factor of this size costs less than more levels, and is exact.
	const coarsest = 400
	// This ends a hierarchy whose operator keeps shrinking it by a trifle.
	const deepest = 32
	if l.Dim() <= coarsest || depth >= deepest {
		return nil, framework.ErrCoarsest
	}
	s := l.Structure(op.Uses())
	s.Slow = true
	return framework.BuildTransfer(ctx, op, s)
}

// update makes the grids under g follow its matrix, whose terms have the given scale.
func (g *grid) update(ctx context.Context, scale []float64) {
	if g.product != nil {
		g.product.Update()
		g.next.update(ctx, g.product.Scale)
		return
	}
	shift := g.residual
	for i, size := range scale {
		shift[i] = quadratic.Flat * size
		if !(size > 0) {
			shift[i] = math.Inf(1)
		}
	}
	if g.factor.IsCheap() {
		g.solved = g.factor.Factor(ctx, shift)
	}
}

// cycle sets g.x to about the minimum of the level.
func (g *grid) cycle() {
	if g.solved {
		floats.ScaleTo(g.x, -1, g.C)
		g.factor.Solve(g.x)
		return
	}
	clear(g.x)
	g.sweeper.Sweep(g.x, 1, false)
	if g.next != nil {
		g.Eval(g.residual, g.x)
		g.restrict.Run()
		g.next.cycle()
		g.lift.Run()
	}
	g.sweeper.Sweep(g.x, 1, true)
}

func (g *grid) restrictRows(from, to int) (none blocks.Sums) {
	clear(g.next.C[from:to])
	blocks.AddColumns(g.next.C[from:to], g.product.P, g.residual, from)
	return none
}

func (g *grid) liftRows(from, to int) (none blocks.Sums) {
	blocks.AddColumns(g.x[from:to], g.product.R, g.next.x, from)
	return none
}
