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
//
// Only a negative coupling draws two variables together. A variable whose
// diagonal outweighs its couplings has no strong ones: a smoother settles it.
func strongCouplings(q *linalg.Sparse, threshold float64) (strong *linalg.Sparse, diagonal []float64) {
	n := q.Cols
	strong = &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1), Index: make([]int32, 0, q.Entries()), Value: make([]float64, 0, q.Entries())}
	diagonal = make([]float64, n)
	for i := range n {
		rows, values := q.Column(i)
		own, pull, strongest := 0.0, 0.0, 0.0
		for k, v := range values {
			if int(rows[k]) == i {
				own = v
			} else if v < 0 {
				pull, strongest = pull-v, max(strongest, -v)
			}
		}
		for k, v := range values {
			if int(rows[k]) != i && v < 0 && -v >= threshold*strongest && pull > negligiblePull*own {
				strong.Index, strong.Value = append(strong.Index, rows[k]), append(strong.Value, v)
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
	taken := func(i int32) bool { return g.of[i] != ungrouped }
	for _, i := range breadthFirst(strong) {
		if near, _ := strong.Column(int(i)); len(near) > 0 && !taken(i) && !slices.ContainsFunc(near, taken) {
			g.found(i)
			for _, j := range near {
				g.of[j] = g.of[i]
			}
		}
	}
	cores := slices.Clone(g.of)
	for i, core := range cores {
		if core != ungrouped {
			continue
		}
		near, values := strong.Column(i)
		strongest := 0.0
		for k, j := range near {
			if cores[j] != ungrouped && values[k] < strongest {
				g.of[i], strongest = cores[j], values[k]
			}
		}
	}
	return g
}

// breadthFirst lists all vertices, one connected part after another.
func breadthFirst(graph *linalg.Sparse) []int32 {
	order, seen := make([]int32, 0, graph.Cols), make([]bool, graph.Cols)
	for root, head := 0, 0; root < graph.Cols; root++ {
		if !seen[root] {
			order, seen[root] = append(order, int32(root)), true
		}
		for ; head < len(order); head++ {
			near, _ := graph.Column(int(order[head]))
			for _, j := range near {
				if !seen[j] {
					order, seen[j] = append(order, j), true
				}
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
	r := &linalg.Sparse{Rows: g.count, Cols: n, Ptr: make([]int, n+1), Index: make([]int32, 0, 3*n), Value: make([]float64, 0, 3*n)}
	place := make([]int, g.count) // one past a group's latest entry in r
	for i := range n {
		add := func(group int32, v float64) {
			switch {
			case group == ungrouped:
			case place[group] > r.Ptr[i]:
				r.Value[place[group]-1] += v
			default:
				r.Index, r.Value = append(r.Index, group), append(r.Value, v)
				place[group] = len(r.Index)
			}
		}
		add(g.of[i], 1)
		if near, values := strong.Column(i); len(near) > 0 {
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
