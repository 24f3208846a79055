package newton

import (
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/smoothers/internal/gramqp"
)

// gramSolver minimises a quadratic by an active set. It keeps the Gram matrix and its
// factor from step to step, and from one choice of columns to the next.
type gramSolver struct {
	qp gramqp.Solver

	// What the Gram matrix was made from.
	version   int
	curvature []float64 // of the rows, unless the loss is Squares
	reuses    int       // steps that it has served since

	// For each variable of qp: the number of its column, its place in the level, and
	// its diagonal entry without and with what the penalty and the ridge add.
	column, place    []int
	diagonal, raised []float64

	x, grad []float64
	scalars []terms.Scalar
}

func (g *gramSolver) minimise(ctx context.Context, q *quadratic, x []float64, share float64) {
	g.update(q)
	n := len(x)
	g.x = linalg.Resize(g.x, n)
	g.grad = linalg.Resize(g.grad, n)
	g.scalars = linalg.Resize(g.scalars, n)
	for k, j := range g.place {
		// The smooth parts of the penalty join the quadratic.
		s := q.penalty.At(j)
		g.x[k] = x[j]
		g.grad[k] = q.grad[j] + s.Slope + s.L2*(x[j]-s.Center)
		extra := s.L2
		if q.ridge != nil {
			extra += q.ridge[j]
		}
		g.raise(k, g.diagonal[k]+extra)
		s.Slope, s.L2 = 0, 0
		g.scalars[k] = s
	}
	g.qp.Solve(ctx, g.x, g.grad, g.scalars, share)
	for k, j := range g.place {
		x[j] = g.x[k]
	}
}

// raise sets diagonal entry k. The factor does not survive a change.
func (g *gramSolver) raise(k int, to float64) {
	if k < len(g.raised) && g.raised[k] != to {
		g.qp.Refactor()
	}
	if k == len(g.raised) {
		g.raised = append(g.raised, to)
	}
	g.raised[k] = to
	g.qp.Gram[k][k] = to
}

func (g *gramSolver) size(d []float64) float64 {
	sum := 0.0
	for k, j := range g.place {
		sum += g.diagonal[k] * d[j] * d[j]
	}
	return math.Sqrt(sum)
}

// update drops the columns that have gone and adds those that have come, or starts afresh.
func (g *gramSolver) update(q *quadratic) {
	m := q.model
	_, n := m.A.Dims()
	now := m.Columns
	if now == nil {
		now = linalg.Sequence(n)
	}
	kept, known := g.survivors(now)
	g.reuses++
	if g.isStale(q, len(kept)) {
		kept = nil
		clear(known)
		g.forget(q)
	}
	for j, isKnown := range known {
		if !isKnown {
			g.place = append(g.place, j)
		}
	}
	g.keep(kept, now)
	curvature := g.curvature
	if m.IsQuadratic() {
		curvature = m.Weights
	}
	a := q.center(curvature)
	if len(kept) == n {
		return
	}
	if len(kept) > 0 {
		a = a.SelectColumns(g.place)
	}
	linalg.WeightedGram(g.qp.Gram, a, curvature, len(kept))
	for k := len(kept); k < n; k++ {
		g.diagonal = append(g.diagonal, g.qp.Gram[k][k])
	}
}

// isStale reports whether the Gram matrix must be made afresh, though so many of its columns are still there.
func (g *gramSolver) isStale(q *quadratic, kept int) bool {
	m := q.model
	sameData := m.Version != 0 && m.Version == g.version
	if !sameData {
		return true
	}
	return !m.IsQuadratic() && !g.isWorthKeeping(q, kept)
}

// forget drops every column, and notes what the next Gram matrix is made from.
func (g *gramSolver) forget(q *quadratic) {
	g.place = g.place[:0]
	g.qp.Refactor()
	g.version = q.model.Version
	g.reuses = 0
	if !q.model.IsQuadratic() {
		g.curvature = append(g.curvature[:0], q.curvature...)
	}
}

// survivors returns the variables whose columns the level still has, and marks their
// places, to which it also sets g.place.
func (g *gramSolver) survivors(now []int) (kept []int, known []bool) {
	known = make([]bool, len(now))
	g.place = g.place[:0]
	for k, number := range g.column {
		j, found := slices.BinarySearch(now, number)
		if found {
			kept = append(kept, k)
			g.place = append(g.place, j)
			known[j] = true
		}
	}
	return kept, known
}

// keep moves the kept variables to the front.
func (g *gramSolver) keep(kept, now []int) {
	for k, old := range kept {
		g.diagonal[k] = g.diagonal[old]
		g.raised[k] = g.raised[old]
	}
	g.diagonal = g.diagonal[:len(kept)]
	g.raised = g.raised[:len(kept)]
	g.column = g.column[:0]
	for _, j := range g.place {
		g.column = append(g.column, now[j])
	}
	g.qp.Keep(kept, len(now))
}

// isWorthKeeping weighs the further steps that old curvatures cost against the price of
// new ones, given the number of columns that could be kept.
func (g *gramSolver) isWorthKeeping(q *quadratic, kept int) bool {
	const mostDrift = 0.2 // The curvatures may have changed by this share of their sum.
	if q.ridge != nil || len(g.curvature) != len(q.curvature) {
		return false
	}
	if renewalPrice(q.model.A, kept) < stepPrice(q.model.A)*float64(1+g.reuses) {
		return false
	}
	var drift, total float64
	for i, c := range q.curvature {
		drift += math.Abs(c - g.curvature[i])
		total += c
	}
	return drift <= mostDrift*total
}

// stepPrice returns what a Newton step on a costs, in entries read.
func stepPrice(a linalg.Matrix) float64 {
	const (
		passes   = 3  // over the matrix, and as many over its Gram matrix
		rowPrice = 30 // of the loss and the line search
	)
	rows, cols := a.Dims()
	entries, n := float64(a.Entries()), float64(cols)
	return passes*entries + passes*n*n + rowPrice*float64(rows)
}

// renewalPrice returns the same for forming and factoring the Gram matrix of so many
// columns of a. With k dense columns of m rows, those take m k^2/2 and k^3/6 multiplications.
func renewalPrice(a linalg.Matrix, columns int) float64 {
	const (
		// A dense product of matrices does this many multiplications while a pass reads one entry.
		speedUp = 12
		// Sparse columns get no such gain, and cost this many passes besides.
		overhead = 8
	)
	rows, cols := a.Dims()
	entries, n, k := float64(a.Entries()), float64(cols), float64(columns)
	density := entries / n / float64(rows)
	if density < 1 {
		return k*k*(density*entries/n+k/6/speedUp) + overhead*entries
	}
	return k * k * (entries/n/2 + k/6) / speedUp
}

func (g *gramSolver) wasExact() bool { return g.qp.IsExact() }
