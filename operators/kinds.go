// In a system such as elasticity, moving all the unknowns of one kind by the same
// amount costs no energy. So in each row the couplings to any other kind cancel,
// and that tells a right guess at the kinds from a wrong one.

package operators

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	// mostKinds is that of a shell, with three displacements and three rotations.
	mostKinds = 6
	// Two groups are of one kind if their couplings sum to over this share of their sizes.
	cancelling = 0.2
	// faint is the share of a diagonal entry, or of a row's couplings, that counts as nothing.
	faint = 0.02
	// sampledRows is enough to judge a matrix by, in a time that does not grow with it.
	sampledRows = 2000
)

// findKinds returns a kind for each variable of q. They are all 0 unless it is a system.
func findKinds(q *linalg.Sparse) []int32 {
	if !hasPositiveCouplings(q) {
		return make([]int32, q.Cols)
	}
	for count := int32(mostKinds); count > 1; count-- {
		inTurn := func(i int32) int32 { return i % count }
		if cancels(q, inTurn) {
			kinds := make([]int32, q.Cols)
			for i := range kinds {
				kinds[i] = inTurn(int32(i))
			}
			return kinds
		}
	}
	kinds := contract(q)
	if !cancels(q, func(i int32) int32 { return kinds[i] }) {
		clear(kinds)
	}
	return kinds
}

// sampleRows visits rows that are spread evenly, and in step with no grid.
func sampleRows(q *linalg.Sparse, visit func(i int32, near []int32, values []float64)) {
	for k := range min(sampledRows, q.Cols) {
		i := goldenPlace(k, q.Cols)
		near, values := q.Column(i)
		if q.At(i, i) > 0 {
			visit(int32(i), near, values)
		}
	}
}

// hasPositiveCouplings reports whether there are enough of them for any to cancel.
func hasPositiveCouplings(q *linalg.Sparse) bool {
	var positive, rows float64
	sampleRows(q, func(i int32, near []int32, values []float64) {
		own := q.At(int(i), int(i))
		for k, j := range near {
			if j != i && values[k] > 0 {
				positive += values[k] / own
			}
		}
		rows++
	})
	return positive > faint*rows
}

// cancels reports whether the couplings between kinds cancel in many rows.
func cancels(q *linalg.Sparse, kind func(i int32) int32) bool {
	const many = 0.4 // They need not next to a clamped boundary.
	var cancelled, rows float64
	var sums row
	sampleRows(q, func(i int32, near []int32, values []float64) {
		var left, size float64
		sums.reset()
		for k, j := range near {
			if kind(j) != kind(i) {
				sums.add(kind(j), values[k])
				size += math.Abs(values[k])
			}
		}
		for _, sum := range sums.weights {
			left += math.Abs(sum)
		}
		if size > faint*q.At(int(i), int(i)) && left < faint*size {
			cancelled++
		}
		rows++
	})
	return cancelled > many*rows
}

// contract guesses the kinds in any order of the variables. As in Boruvka's method
// for a spanning tree, each group joins the neighbour that pulls hardest on it, round
// after round, until the couplings between all the groups cancel.
func contract(q *linalg.Sparse) []int32 {
	group := sequence(q.Cols)
	count := q.Cols
	// A round about halves the groups that still have a partner.
	const mostRounds = 32
	for range mostRounds {
		partner := partners(q, group, count)
		merged, fewer := mergePartners(partner)
		if fewer == count {
			break
		}
		for i, g := range group {
			group[i] = merged[g]
		}
		count = fewer
	}
	return group
}

// partners returns for each group the one that pulls hardest on it, or itself.
func partners(q *linalg.Sparse, group []int32, count int) []int32 {
	type link struct{ sum, size float64 }
	ptr, list := members(group, count)
	partner := make([]int32, count)
	links := make([]link, count) // from the group in hand to each other
	var linked []int32           // the groups to which it has one
	for g := range int32(count) {
		linked = linked[:0]
		for _, i := range list[ptr[g]:ptr[g+1]] {
			near, values := q.Column(int(i))
			for k, j := range near {
				other := group[j]
				if other == g || values[k] == 0 {
					continue
				}
				if links[other].size == 0 {
					linked = append(linked, other)
				}
				links[other].sum += values[k]
				links[other].size += math.Abs(values[k])
			}
		}
		partner[g] = g
		hardest := 0.0
		for _, other := range linked {
			l := links[other]
			if -l.sum > max(hardest, cancelling*l.size) {
				partner[g] = other
				hardest = -l.sum
			}
			links[other] = link{}
		}
	}
	return partner
}

// mergePartners numbers the sets that are joined by partnership.
func mergePartners(partner []int32) (set []int32, count int) {
	parent := sequence(len(partner))
	root := func(g int32) int32 {
		for parent[g] != g {
			parent[g] = parent[parent[g]]
			g = parent[g]
		}
		return g
	}
	for g, other := range partner {
		a, b := root(int32(g)), root(other)
		parent[max(a, b)] = min(a, b)
	}
	set = make([]int32, len(partner))
	for g := range int32(len(set)) {
		if root(g) == g {
			set[g] = int32(count)
			count++
		}
		set[g] = set[root(g)]
	}
	return set, count
}
