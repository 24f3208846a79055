// Smoothed aggregation for a symmetric positive semidefinite matrix on which
// constants have little energy, as in diffusion problems (Vanek, Mandel and
// Brezina, Computing 56, 1996).

package operators

import (
	"cmp"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

func (a Aggregation) onGraph(q *linalg.Sparse) *linalg.Sparse {
	strong, diagonal := strongCouplings(q, cmp.Or(a.Strength, usualStrength))
	g := aggregateGraph(strong)
	if a.Plain {
		return g.prolongation(linalg.Filled(q.Cols, 1))
	}
	return g.smoothed(strong, diagonal)
}

// strongCouplings splits q into its strong couplings and a diagonal, to which the
// weak ones are added so that row sums are kept.
func strongCouplings(q *linalg.Sparse, threshold float64) (strong *linalg.Sparse, diagonal []float64) {
	strong = emptyMatrix(q.Cols, q.Cols, q.Entries())
	diagonal = make([]float64, q.Cols)
	for i := range q.Cols {
		p := pullsOn(q, i, nil)
		near, values := q.Column(i)
		for k, v := range values {
			isPull := int(near[k]) != i && v < 0
			if isPull && p.matter() && -v >= threshold*p.strongest {
				appendEntry(strong, near[k], v)
			} else {
				diagonal[i] += v
			}
		}
		strong.Ptr[i+1] = len(strong.Index)
	}
	return strong, diagonal
}

// aggregateGraph makes a group of each variable whose strong neighbours are all
// still free, and then attaches the rest to the group that pulls hardest.
//
// It goes breadth first, which packs the groups tightly and numbers neighbouring
// groups closely whatever the order of the variables.
func aggregateGraph(strong *linalg.Sparse) *aggregates {
	g := newAggregates(strong.Cols)
	for _, i := range breadthFirst(strong) {
		near, _ := strong.Column(int(i))
		if len(near) == 0 || g.has(i) || slices.ContainsFunc(near, g.has) {
			continue
		}
		g.found(i)
		for _, j := range near {
			g.of[j] = g.of[i]
		}
	}
	g.attachTheRest(strong)
	return g
}

// attachTheRest puts each variable that has no group in that of its strongest neighbour with one.
func (g *aggregates) attachTheRest(strong *linalg.Sparse) {
	cores := slices.Clone(g.of)
	for i, core := range cores {
		if core != ungrouped {
			continue
		}
		near, values := strong.Column(i)
		strongest := 0.0
		for k, j := range near {
			if cores[j] != ungrouped && values[k] < strongest {
				g.of[i] = cores[j]
				strongest = values[k]
			}
		}
	}
}

// breadthFirst lists all vertices, one connected part after another.
func breadthFirst(graph *linalg.Sparse) []int32 {
	order := make([]int32, 0, graph.Cols)
	seen := make([]bool, graph.Cols)
	reach := func(i int32) {
		if !seen[i] {
			seen[i] = true
			order = append(order, i)
		}
	}
	head := 0 // the first vertex of order whose neighbours are still to be reached
	for root := range int32(graph.Cols) {
		reach(root)
		for ; head < len(order); head++ {
			near, _ := graph.Column(int(order[head]))
			for _, j := range near {
				reach(j)
			}
		}
	}
	return order
}

// jacobiDamping, over the largest eigenvalue, is the step that best damps the upper
// half of the spectrum.
const jacobiDamping = 4.0 / 3

// smoothed returns (I - 4/3 W^-1 A) P0, where P0 is constant on each group, A is
// strong plus diagonal, and W holds the absolute row sums of A, which bound its
// spectrum without an eigenvalue estimate.
func (g *aggregates) smoothed(strong *linalg.Sparse, diagonal []float64) *linalg.Sparse {
	n := len(g.of)
	r := emptyMatrix(g.count, n, usualRowLength*n)
	// One past a group's latest entry in r. Unlike row.add, this needs no search in a long row.
	place := make([]int, g.count)
	for i := range n {
		add := func(group int32, v float64) {
			switch {
			case group == ungrouped:
			case place[group] > r.Ptr[i]:
				r.Value[place[group]-1] += v
			default:
				appendEntry(r, group, v)
				place[group] = len(r.Index)
			}
		}
		add(g.of[i], 1)
		near, values := strong.Column(i)
		if len(near) > 0 {
			sum := math.Abs(diagonal[i])
			for _, v := range values {
				sum -= v
			}
			damping := jacobiDamping / sum
			add(g.of[i], -damping*max(0, diagonal[i]))
			for k, j := range near {
				add(g.of[j], -damping*values[k])
			}
		}
		r.Ptr[i+1] = len(r.Index)
	}
	return r.Transpose() // which also sorts
}
