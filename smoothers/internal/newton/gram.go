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
	g.x, g.grad, g.scalars = linalg.Resize(g.x, n), linalg.Resize(g.grad, n), linalg.Resize(g.scalars, n)
	for k, j := range g.place {
		// The smooth parts of the penalty join the quadratic.
		s := q.penalty.At(j)
		g.x[k], g.grad[k] = x[j], q.grad[j]+s.Slope+s.L2*(x[j]-s.Center)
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
	g.raised[k], g.qp.Gram[k][k] = to, to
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
	if m.Version == 0 || m.Version != g.version || !m.IsQuadratic() && !g.isWorthKeeping(q, len(kept)) {
		kept, g.place, g.version, g.reuses = nil, g.place[:0], m.Version, 0
		clear(known)
		g.qp.Refactor()
		if !m.IsQuadratic() {
			g.curvature = append(g.curvature[:0], q.curvature...)
		}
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

// survivors returns the variables whose columns the level still has, and marks their
// places, to which it also sets g.place.
func (g *gramSolver) survivors(now []int) (kept []int, known []bool) {
	known, g.place = make([]bool, len(now)), g.place[:0]
	for k, number := range g.column {
		if j, found := slices.BinarySearch(now, number); found {
			kept, g.place, known[j] = append(kept, k), append(g.place, j), true
		}
	}
	return kept, known
}

// keep moves the kept variables to the front.
func (g *gramSolver) keep(kept, now []int) {
	for k, old := range kept {
		g.diagonal[k], g.raised[k] = g.diagonal[old], g.raised[old]
	}
	g.diagonal, g.raised, g.column = g.diagonal[:len(kept)], g.raised[:len(kept)], g.column[:0]
	for _, j := range g.place {
		g.column = append(g.column, now[j])
	}
	g.qp.Keep(kept, len(now))
}

// isWorthKeeping weighs the further steps that old curvatures cost against the price of
// new ones, given the number of columns that could be kept.
func (g *gramSolver) isWorthKeeping(q *quadratic, kept int) bool {
	const (
		// The curvatures may have changed by this share of their sum.
		mostDrift = 0.2
		// A product of matrices does this many multiplications while a pass reads one entry.
		speedUp = 12
		// The loss and the line search cost this many entries a row.
		rowPrice = 30
	)
	if q.ridge != nil || len(g.curvature) != len(q.curvature) {
		return false
	}
	rows, cols := q.model.A.Dims()
	entries, n, k := float64(q.model.A.Entries()), float64(cols), float64(kept)
	step := 3*entries + 3*n*n + rowPrice*float64(rows)
	saved := k * k * (entries/n/2 + k/6) / speedUp
	if density := entries / n / float64(rows); density < 1 {
		saved = k*k*(density*entries/n+k/6/speedUp) + 8*entries
	}
	if saved < step*float64(1+g.reuses) {
		return false
	}
	var drift, total float64
	for i, c := range q.curvature {
		drift += math.Abs(c - g.curvature[i])
		total += c
	}
	return drift <= mostDrift*total
}

func (g *gramSolver) wasExact() bool { return g.qp.IsExact() }
