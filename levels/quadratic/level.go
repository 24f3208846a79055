package quadratic

import (
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Level is a convex quadratic on a box. C and Box may change between calls, and so
// may the values of Q if Changed is then called. It is not safe for concurrent use.
type Level struct {
	// Q has both its triangles stored. Its pattern must not change.
	Q *linalg.Sparse
	C []float64
	// Box has both its slices, or neither. Equal bounds fix a variable.
	Box terms.Box
	// Grid and Unknowns are as in framework.Structure.
	Grid     []int
	Unknowns framework.Unknowns

	// Hessian is Q, ready for products and sweeps.
	Hessian *Hessian
	// Origin is nil unless the level is a Galerkin product of another.
	Origin *Origin
	// Ridge is the share of Scale that a factor must add to the diagonal to be definite.
	// A part that finds errors in Q above those of the arithmetic raises it.
	Ridge float64

	version     int
	pinned      []bool
	pinnedCount int // or unknown
	colouring   *Colouring

	args                                 arguments
	eval, product, step, trial, movement *blocks.Loop
	work                                 []float64 // of Search and Difference
}

const unknown = -1

// arguments are those of the loop that is running.
type arguments struct {
	dst, x, d     []float64
	scale, length float64
	project       bool
}

// New returns the level with the given data, which it neither copies nor checks.
func New(q *linalg.Sparse, c []float64, box terms.Box, grid []int) *Level {
	return On(NewHessian(q), c, box, grid)
}

// On is New for a matrix that has been examined. Levels may share one that never changes.
func On(h *Hessian, c []float64, box terms.Box, grid []int) *Level {
	l := &Level{Q: h.Q, C: c, Box: box, Grid: grid, Hessian: h, Ridge: Flat, pinnedCount: unknown}
	l.eval = blocks.New(l.Q, l.evalRows)
	l.product = blocks.New(l.Q, l.productRows)
	l.step = blocks.New(l.Q, l.stepRows)
	l.trial = blocks.New(l.Q, l.trialRows)
	l.movement = blocks.New(l.Q, l.moveRows)
	return l
}

// Changed must be called after new values have been written to Q.Value. It costs one
// pass over Q. Coarse matrices and factors follow when they are next used.
func (l *Level) Changed() {
	l.Hessian.examine.Run()
	l.version++
	l.Ridge = Flat
	l.pinnedCount = unknown
	if l.Origin != nil {
		l.Origin.loads = l.Origin.loads[:0]
	}
}

// Version counts the calls of Changed, so that a part can tell when to renew what it
// has made from Q. The rows that an Origin lists as changed do not count.
func (l *Level) Version() int { return l.version }

// Quadratic returns l, and so lets Of find it in a type that embeds it.
func (l *Level) Quadratic() *Level { return l }

// Of returns the Level that l is or embeds. It refuses a type that embeds one and
// changes its objective.
func Of(l framework.Level) (*Level, error) {
	own, ok := l.(interface{ Quadratic() *Level })
	if !ok || own.Quadratic() == nil { // The proxy of a level may have none.
		return nil, errors.New("it needs a quadratic objective with its matrix, and bounds as the only constraint")
	}
	inner := own.Quadratic()
	if l != framework.Level(inner) && !inner.agreesWith(l) {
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
		x[i] = arbitrary(i)
	}
	return math.Float64bits(other.Eval(nil, x)) == math.Float64bits(l.Eval(nil, x))
}

// arbitrary returns entry i of a rough vector that has both signs and no zero.
func arbitrary(i int) float64 {
	const stride, period = 7, 19
	return float64(i*stride%period) - period/2.0
}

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
// Its value is +Inf outside the box.
func (l *Level) ProjectedGradient(grad, x []float64) float64 {
	return l.run(l.eval, arguments{dst: grad, x: x, project: l.Box.Lower != nil})[0]
}

// scratch returns the level's own work vector.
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
	var buffer [Chunk]float64
	for ; from < to; from += len(buffer) {
		c := l.C[from:min(from+len(buffer), to)]
		x := l.args.x[from:][:len(c)]
		g := buffer[:len(c)]
		if l.args.dst != nil {
			g = l.args.dst[from:][:len(c)]
		}
		// On a fine grid the terms of Qx dwarf c and cancel, so c comes last.
		clear(g)
		l.Hessian.AddProduct(g, l.args.x, from)
		linalg.Axpy(g, 1, c)
		sums[0] += (linalg.Dot(x, g) + linalg.Dot(x, c)) / 2
		if !l.args.project {
			continue
		}
		inside := project(g, x, l.Box.Lower[from:], l.Box.Upper[from:])
		if !inside {
			sums[0] = math.Inf(1)
		}
	}
	return sums
}

// project clears each entry of grad that presses x against a bound, and reports whether x is within them.
func project(grad, x, lower, upper []float64) (inside bool) {
	grad, lower, upper = grad[:len(x)], lower[:len(x)], upper[:len(x)]
	inside = true
	for k, v := range x {
		switch {
		case lower[k] < v && v < upper[k]:
		case v < lower[k] || v > upper[k]:
			inside = false
		case v == lower[k] && grad[k] > 0, v == upper[k] && grad[k] < 0:
			grad[k] = 0
		}
	}
	return inside
}

// Multiply sets dst = Q x.
func (l *Level) Multiply(dst, x []float64) { l.run(l.product, arguments{dst: dst, x: x}) }

func (l *Level) productRows(from, to int) (none blocks.Sums) {
	clear(l.args.dst[from:to])
	l.Hessian.AddProduct(l.args.dst[from:to], l.args.x, from)
	return none
}

// Free reports whether variable i of x is strictly between its bounds.
func (l *Level) Free(x []float64, i int) bool {
	return l.Box.Lower == nil || l.Box.Lower[i] < x[i] && x[i] < l.Box.Upper[i]
}

// Lipschitz implements framework.Bounded, by the largest absolute row sum. It
// offers no bound for long rows, where that sum can be far above the norm.
func (l *Level) Lipschitz() (bound float64) {
	const longRow = 32
	if l.Q.Entries() <= longRow*l.Dim() {
		l.Hessian.RowSums(func(_, _ int, sum float64) { bound = max(bound, sum) })
	}
	return bound
}

// Structure implements framework.Structured.
func (l *Level) Structure(uses framework.Uses) framework.Structure {
	s := framework.Structure{Size: l.Dim(), Grid: l.Grid}
	if uses.Graph {
		s.Graph, s.Unknowns = l.Q, l.Unknowns
	}
	return s
}
