package qp

import (
	"errors"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
	"github.com/magma-opt/magma/levels/internal/galerkin"
)

// Level is a convex quadratic on a box. Between calls its owner may change any
// value and the presence of the bounds, but not the pattern of Q. It is not safe
// for concurrent use.
type Level struct {
	// Q is symmetric and positive semidefinite, with both triangles stored.
	Q *linalg.Sparse
	// Diagonal is that of Q.
	Diagonal, C []float64
	// Box has both its slices, or neither.
	Box terms.Box
	// Grid is as in framework.Structure.
	Grid []int

	args                        arguments
	eval, step, trial, movement *blocks.Loop
	sweeper                     *sweeper
	work                        []float64
}

// arguments are those of the loop that is running.
type arguments struct {
	dst, x, d []float64
	length    float64
	project   bool // the gradient
	bare      bool // leave c out of the gradient
}

// New returns the level with the given data, which it neither copies nor checks.
// A nil diagonal is read from q.
func New(q *linalg.Sparse, diagonal, c []float64, box terms.Box, grid []int) *Level {
	if diagonal == nil {
		diagonal = make([]float64, q.Cols)
		blocks.New(q, func(from, to int) (none blocks.Sums) {
			for i := from; i < to; i++ {
				diagonal[i] = q.At(i, i)
			}
			return none
		}).Run()
	}
	l := &Level{Q: q, Diagonal: diagonal, C: c, Box: box, Grid: grid}
	l.eval, l.step = blocks.New(q, l.evalRows), blocks.New(q, l.stepRows)
	l.trial, l.movement = blocks.New(q, l.trialRows), blocks.New(q, l.moveRows)
	return l
}

// Of returns the Level that l is or embeds.
func Of(l framework.Level) (*Level, error) {
	if own, ok := l.(interface{ level() *Level }); ok {
		return own.level(), nil
	}
	return nil, errors.New("it needs a quadratic objective with its matrix, and bounds as the only constraint")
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

// ProjectedGradient is Eval with a zero in place of each entry of the gradient
// that only presses x against a bound. That leaves all zeros exactly at a solution.
func (l *Level) ProjectedGradient(grad, x []float64) float64 {
	return l.run(l.eval, arguments{dst: grad, x: x, project: l.Box.Lower != nil})[0]
}

// run keeps no reference to the arguments.
func (l *Level) run(loop *blocks.Loop, args arguments) blocks.Sums {
	l.args = args
	sums := loop.Run()
	l.args = arguments{}
	return sums
}

func (l *Level) evalRows(from, to int) blocks.Sums {
	grad, x, q, c := l.args.dst, l.args.x, l.Q, l.C
	f := 0.0
	for i := from; i < to; i++ {
		var g float64
		if near, values := q.Column(i); len(near) == len(x) {
			g = linalg.Dot(values, x)
		} else {
			g = blocks.Dot(near, values, x)
		}
		if !l.args.bare {
			g += c[i]
		}
		f += x[i] * (g + c[i])
		if l.args.project && (x[i] <= l.Box.Lower[i] && g > 0 || x[i] >= l.Box.Upper[i] && g < 0) {
			g = 0
		}
		if grad != nil {
			grad[i] = g
		}
	}
	return blocks.Sums{f / 2}
}

// Free reports whether variable i of x is strictly between its bounds.
func (l *Level) Free(x []float64, i int) bool {
	return l.Box.Lower == nil || l.Box.Lower[i] < x[i] && x[i] < l.Box.Upper[i]
}

// Lipschitz implements framework.Bounded, by the largest absolute row sum. It
// offers no bound for long rows, where that sum can be far above the norm.
func (l *Level) Lipschitz() (bound float64) {
	const longRow = 32
	if l.Q.Entries() > longRow*l.Dim() {
		return 0
	}
	for i := range l.Dim() {
		_, values := l.Q.Column(i)
		sum := 0.0
		for _, v := range values {
			sum += math.Abs(v)
		}
		if sum > bound {
			bound = sum
		}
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
	product := galerkin.New(l.Q, t.P, math.MaxInt)
	coarse := New(product.Coarse, product.Diagonal, make([]float64, t.P.Cols), galerkin.Bounds(t.P, l.Box), t.Grid)
	t.Adjoint(coarse.C, l.C)
	return coarse, nil
}

// Multiply sets dst = Q x, as fast as a dense matrix would if Q is full.
func (l *Level) Multiply(dst, x []float64) { l.run(l.eval, arguments{dst: dst, x: x, bare: true}) }
