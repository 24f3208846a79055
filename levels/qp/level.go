package qp

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/qp/internal/blocks"
	"github.com/magma-opt/magma/levels/qp/internal/galerkin"
	"github.com/magma-opt/magma/levels/qp/internal/stencil"
)

// Level is a convex quadratic on a box. C and Box may change between calls. It is
// not safe for concurrent use.
type Level struct {
	// Q has both its triangles stored, and must not be changed.
	Q *linalg.Sparse
	C []float64
	// Box has both its slices, or neither.
	Box terms.Box
	// Grid is as in framework.Structure.
	Grid []int

	matrix   *stencil.Matrix
	diagonal []float64

	// These are set if Truncate made the level.
	above  *Level
	source *galerkin.Product // keeps Q up to date
	loads  []float64         // see load
	reach  float64           // the norm of the finest point, where the level was centred

	// ridge is the share of its terms that a factor adds to the diagonal: see solver.factor.
	ridge float64

	pinned      []bool // nil if no variable is
	pinnedKnown bool

	args                                 arguments
	eval, product, step, trial, movement *blocks.Loop
	sweeper                              *sweeper
	work                                 []float64
}

// arguments are those of the loop that is running.
type arguments struct {
	dst, x, d     []float64
	scale, length float64
	project       bool
}

// New returns the level with the given data, which it neither copies nor checks.
func New(q *linalg.Sparse, c []float64, box terms.Box, grid []int) *Level {
	return newLevel(stencil.New(q), c, box, grid)
}

// Share returns a level with the same data, not copied, and its own work space.
func (l *Level) Share() *Level { return newLevel(l.matrix, l.C, l.Box, l.Grid) }

func newLevel(m *stencil.Matrix, c []float64, box terms.Box, grid []int) *Level {
	l, q := &Level{Q: m.Q, C: c, Box: box, Grid: grid, matrix: m, diagonal: m.Diagonal, ridge: flat}, m.Q
	l.eval, l.product, l.step = blocks.New(q, l.evalRows), blocks.New(q, l.productRows), blocks.New(q, l.stepRows)
	l.trial, l.movement = blocks.New(q, l.trialRows), blocks.New(q, l.moveRows)
	return l
}

// Of returns the Level that l is or embeds. It refuses a type that embeds one and
// changes its objective.
func Of(l framework.Level) (*Level, error) {
	own, ok := l.(interface{ level() *Level })
	if !ok {
		return nil, errors.New("it needs a quadratic objective with its matrix, and bounds as the only constraint")
	}
	inner := own.level()
	if _, same := l.(*Level); !same && !inner.agreesWith(l) {
		return nil, fmt.Errorf("the level, a %T, embeds a quadratic but has an Eval or a Term of its own", l)
	}
	return inner, nil
}

// agreesWith reports whether other has the box of l, and its f at an arbitrary point.
func (l *Level) agreesWith(other framework.Level) bool {
	box, isBox := other.Term().(*terms.Box)
	if !isBox || box != &l.Box || other.Dim() != l.Dim() {
		return false
	}
	x := l.scratch()
	for i := range x {
		x[i] = float64(i*7%19) - 9.5
	}
	return math.Float64bits(other.Eval(nil, x)) == math.Float64bits(l.Eval(nil, x))
}

func (l *Level) level() *Level { return l }

// Dim implements framework.Level.
func (l *Level) Dim() int { return len(l.C) }

// Term implements framework.Level.
func (l *Level) Term() framework.Term { return &l.Box }

// IsQuadratic implements framework.Quadratic.
func (l *Level) IsQuadratic() bool { return true }

// Eval implements framework.Level.
func (l *Level) Eval(grad, x []float64) float64 {
	return l.run(l.eval, arguments{dst: grad, x: x})[0]
}

// projectedGradient is Eval with a zero in place of each entry of the gradient
// that only presses x against a bound. That leaves all zeros exactly at a solution.
// Its value is +Inf outside the box.
func (l *Level) projectedGradient(grad, x []float64) float64 {
	return l.run(l.eval, arguments{dst: grad, x: x, project: l.Box.Lower != nil})[0]
}

// scratch returns a vector of the level's size for brief use. Search, Difference
// and other callers overwrite it.
func (l *Level) scratch() []float64 {
	l.work = linalg.Resize(l.work, l.Dim())
	return l.work
}

// run keeps no reference to the arguments.
func (l *Level) run(loop *blocks.Loop, args arguments) blocks.Sums {
	l.args = args
	sums := loop.Run()
	l.args = arguments{}
	return sums
}

func (l *Level) evalRows(from, to int) (sums blocks.Sums) {
	var buffer [stencil.Chunk]float64
	for ; from < to; from += len(buffer) {
		c := l.C[from:min(from+len(buffer), to)]
		g, x := buffer[:len(c)], l.args.x[from:][:len(c)]
		if l.args.dst != nil {
			g = l.args.dst[from:][:len(c)]
		}
		// On a fine grid the terms of Qx dwarf c and cancel, so c comes last.
		clear(g)
		stencil.AddProduct(g, l.matrix, l.args.x, from)
		linalg.Axpy(g, 1, c)
		sums[0] += (linalg.Dot(x, g) + linalg.Dot(x, c)) / 2
		if !l.args.project {
			continue
		}
		lower, upper := l.Box.Lower[from:][:len(c)], l.Box.Upper[from:][:len(c)]
		for k, v := range x {
			switch {
			case lower[k] < v && v < upper[k]:
			case v < lower[k] || v > upper[k]:
				sums[0] = math.Inf(1)
			case v == lower[k] && g[k] > 0 || v == upper[k] && g[k] < 0:
				g[k] = 0
			}
		}
	}
	return sums
}

// multiply sets dst = Q x.
func (l *Level) multiply(dst, x []float64) { l.run(l.product, arguments{dst: dst, x: x}) }

func (l *Level) productRows(from, to int) (none blocks.Sums) {
	clear(l.args.dst[from:to])
	stencil.AddProduct(l.args.dst[from:to], l.matrix, l.args.x, from)
	return none
}

// Free reports whether variable i of x is strictly between its bounds.
func (l *Level) Free(x []float64, i int) bool {
	return l.Box.Lower == nil || l.Box.Lower[i] < x[i] && x[i] < l.Box.Upper[i]
}

// distinctRows calls visit with each stretch of rows that repeat its first.
func (l *Level) distinctRows(visit func(from, to int)) {
	for from := 0; from < l.Dim(); {
		to, alike := stencil.Stretch(l.matrix, from, l.Dim())
		if alike {
			visit(from, to)
		}
		for i := from; i < to && !alike; i++ {
			visit(i, i+1)
		}
		from = to
	}
}

// rowSums calls visit with each stretch of rows that share an absolute sum.
func (l *Level) rowSums(visit func(from, to int, sum float64)) {
	l.distinctRows(func(from, to int) {
		_, values := l.Q.Column(from)
		visit(from, to, floats.Norm(values, 1))
	})
}

// outweighed counts the rows whose other entries sum, in size, to more than ratio
// times the diagonal. With none at ratio 1, Q is positive semidefinite.
func (l *Level) outweighed(ratio float64) (rows int) {
	l.rowSums(func(from, to int, sum float64) {
		if own := l.diagonal[from]; sum-math.Abs(own) > ratio*own {
			rows += to - from
		}
	})
	return rows
}

// Lipschitz implements framework.Bounded, by the largest absolute row sum. It
// offers no bound for long rows, where that sum can be far above the norm.
func (l *Level) Lipschitz() (bound float64) {
	const longRow = 32
	if l.Q.Entries() <= longRow*l.Dim() {
		l.rowSums(func(_, _ int, sum float64) { bound = max(bound, sum) })
	}
	return bound
}

// Structure implements framework.Structured.
func (l *Level) Structure(uses framework.Uses) framework.Structure {
	s := framework.Structure{Size: l.Dim(), Grid: l.Grid}
	if uses.Graph {
		s.Graph = l.Q
	}
	return s
}

// Coarsen implements framework.Coarsener: the level with P'QP, P'c and averaged bounds.
func (l *Level) Coarsen(t *framework.Transfer) (framework.Level, error) {
	product := galerkin.New(l.matrix, t.P, l.terms(), math.MaxInt)
	coarse := newLevel(product.Coarse, make([]float64, t.P.Cols), galerkin.Bounds(t.P, l.Box), t.Grid)
	t.Adjoint(coarse.C, l.C)
	return coarse, nil
}
