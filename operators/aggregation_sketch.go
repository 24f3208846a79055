// Aggregation of a dictionary's columns by correlation. Near neighbours are found
// in the leaves of a few random partition trees (after Dasgupta and Freund, STOC
// 2008), in O(n log n) inner products of short sketches, and paired greedily.

package operators

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	sketchTrees  = 8
	sketchLeaf   = 64
	sketchRounds = 6
)

// sketchLink is a column's best partner in one tree, at 1 - |correlation|.
type sketchLink struct {
	from, to int32
	distance float64
}

// aggregateSketch returns a prolongation with entries of 1 and -1, so that the
// columns of a group add up instead of cancelling.
func aggregateSketch(ctx context.Context, sketch *linalg.Dense) *linalg.Sparse {
	columns := unitColumns(sketch)
	n := len(columns)
	// Everything below sees the columns in an order that their contents decide.
	order := linalg.Sequence(n)
	slices.SortStableFunc(order, func(i, j int) int { return slices.Compare(columns[i], columns[j]) })
	sorted, single := make([][]float64, n), make([]int32, n)
	for k, j := range order {
		sorted[k], single[k] = columns[j], int32(k)
	}

	g, sign := newAggregates(n), linalg.Filled(n, 1)
	join := func(i, to int32) {
		g.of[i], sign[i] = g.of[to], sign[to]*math.Copysign(1, linalg.Dot(sorted[i], sorted[to]))
	}
	nearest := slices.Repeat([]sketchLink{{distance: math.Inf(1)}}, n)
	for round := 0; round < sketchRounds && len(single) > 1 && ctx.Err() == nil; round++ {
		for _, l := range sketchLinks(sorted, single, round) {
			if l.distance < nearest[l.from].distance {
				nearest[l.from] = l
			}
			// A column is better as the third of a close group than as half of a distant pair.
			if g.of[l.from] == ungrouped && g.of[l.to] == ungrouped && l.distance <= 2*nearest[l.from].distance+1e-12 {
				g.found(l.from)
				join(l.to, l.from)
			}
		}
		single = slices.DeleteFunc(single, func(i int32) bool { return g.of[i] != ungrouped })
	}
	for _, i := range single {
		if to := nearest[i].to; g.of[to] != ungrouped {
			join(i, to)
		} else {
			g.found(i)
		}
	}

	given, weight := &aggregates{of: make([]int32, n), count: g.count}, make([]float64, n)
	for k, j := range order {
		given.of[j], weight[j] = g.of[k], sign[k]
	}
	return given.prolongation(weight)
}

// unitColumns returns the columns scaled to norm 1, or zeros where that cannot be.
func unitColumns(a *linalg.Dense) [][]float64 {
	m, n := a.Dims()
	columns, data := make([][]float64, n), make([]float64, m*n)
	for j := range columns {
		column := data[j*m:][:m]
		for i := range column {
			column[i] = a.At(i, j)
		}
		if norm := linalg.Norm(column); norm > 0 && !math.IsInf(norm, 0) {
			for i := range column {
				column[i] /= norm
			}
		} else {
			clear(column)
		}
		columns[j] = column
	}
	return columns
}

// sketchLinks returns links among two or more members, the shortest first.
func sketchLinks(columns [][]float64, members []int32, round int) []sketchLink {
	trees := sketchTrees
	if len(members) <= sketchLeaf {
		trees = 1
	}
	links := make([]sketchLink, trees*len(members))
	linalg.Parallel(trees, linalg.JobFunc(func(t int) {
		own := links[t*len(members):][:len(members)]
		for k, i := range members {
			own[k].from = i
		}
		sketchTree(columns, own, rand.New(rand.NewPCG(uint64(round), uint64(t))))
	}))
	slices.SortFunc(links, shorterLink)
	return links
}

func shorterLink(a, b sketchLink) int {
	if a.distance != b.distance {
		return cmp.Compare(a.distance, b.distance)
	}
	return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
}

// sketchTree completes links whose from is set. It halves them by which of two
// random members they are nearer to, and compares all pairs in a leaf.
func sketchTree(columns [][]float64, links []sketchLink, random *rand.Rand) {
	n := len(links)
	distance := func(i, j int32) float64 { return max(0, 1-math.Abs(linalg.Dot(columns[i], columns[j]))) }
	if n > sketchLeaf {
		k := random.IntN(n)
		a, b := links[k].from, links[(k+1+random.IntN(n-1))%n].from
		for k, l := range links {
			links[k].distance = distance(l.from, a) - distance(l.from, b)
		}
		slices.SortFunc(links, shorterLink)
		sketchTree(columns, links[:n/2], random)
		sketchTree(columns, links[n/2:], random)
		return
	}
	for k := range links {
		l := &links[k]
		l.distance = math.Inf(1)
		// Each starts from its successor, so that equal columns do not all choose the same one.
		for step := 1; step < n; step++ {
			to := links[(k+step)%n].from
			if d := distance(l.from, to); d < l.distance {
				l.to, l.distance = to, d
			}
		}
	}
}
