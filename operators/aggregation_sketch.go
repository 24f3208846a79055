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
	// sketchTrees is the number of trees in a round. Each gives a column another chance
	// to share a leaf with its nearest neighbour.
	sketchTrees = 8
	// sketchLeaf is the most columns among which all pairs are compared.
	sketchLeaf = 64
	// sketchRounds limits the attempts to pair the columns that are still single.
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
	sorted := make([][]float64, n)
	for k, j := range order {
		sorted[k] = columns[j]
	}
	g, sign := groupColumns(ctx, sorted)

	given := &aggregates{of: make([]int32, n), count: g.count}
	weight := make([]float64, n)
	for k, j := range order {
		given.of[j] = g.of[k]
		weight[j] = sign[k]
	}
	return given.prolongation(weight)
}

// groupColumns pairs unit columns, the closest first, and adds each that is left to the
// group of its nearest neighbour. It also returns the signs that align each group.
func groupColumns(ctx context.Context, columns [][]float64) (g *aggregates, sign []float64) {
	n := len(columns)
	g = newAggregates(n)
	sign = linalg.Filled(n, 1)
	join := func(i, to int32) {
		g.of[i] = g.of[to]
		sign[i] = sign[to] * math.Copysign(1, linalg.Dot(columns[i], columns[to]))
	}
	single := sequence(n)
	nearest := slices.Repeat([]sketchLink{{distance: math.Inf(1)}}, n)
	for round := 0; round < sketchRounds && len(single) > 1 && ctx.Err() == nil; round++ {
		for _, l := range sketchLinks(columns, single, round) {
			if l.distance < nearest[l.from].distance {
				nearest[l.from] = l
			}
			if !g.has(l.from) && !g.has(l.to) && l.isAlmostAsShortAs(nearest[l.from]) {
				g.found(l.from)
				join(l.to, l.from)
			}
		}
		single = slices.DeleteFunc(single, g.has)
	}
	for _, i := range single {
		if g.has(nearest[i].to) {
			join(i, nearest[i].to)
		} else {
			g.found(i)
		}
	}
	return g, sign
}

// isAlmostAsShortAs is the test for a pair. A column is better as the third of a close
// group than as half of a distant pair.
func (l sketchLink) isAlmostAsShortAs(shortest sketchLink) bool {
	const (
		stretch  = 2
		rounding = 1e-12 // Equal columns are up to this far apart.
	)
	return l.distance <= stretch*shortest.distance+rounding
}

// unitColumns returns the columns scaled to norm 1, or zeros where that cannot be.
func unitColumns(a *linalg.Dense) [][]float64 {
	m, n := a.Dims()
	columns := make([][]float64, n)
	data := make([]float64, m*n)
	for j := range columns {
		column := data[j*m:][:m]
		for i := range column {
			column[i] = a.At(i, j)
		}
		norm := linalg.Norm(column)
		if norm > 0 && linalg.IsFinite(norm) {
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
		random := rand.New(rand.NewPCG(uint64(round), uint64(t)))
		sketchTree(columns, own, random)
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
	if n <= sketchLeaf {
		linkNearest(columns, links)
		return
	}
	first := random.IntN(n)
	second := (first + 1 + random.IntN(n-1)) % n // any but the first
	a, b := columns[links[first].from], columns[links[second].from]
	for k, l := range links {
		links[k].distance = sketchDistance(columns[l.from], a) - sketchDistance(columns[l.from], b)
	}
	slices.SortFunc(links, shorterLink)
	sketchTree(columns, links[:n/2], random)
	sketchTree(columns, links[n/2:], random)
}

// linkNearest points each link of a leaf to the nearest other member.
func linkNearest(columns [][]float64, links []sketchLink) {
	n := len(links)
	for k := range links {
		l := &links[k]
		l.distance = math.Inf(1)
		// Each starts from its successor, so that equal columns do not all choose the same one.
		for step := 1; step < n; step++ {
			to := links[(k+step)%n].from
			distance := sketchDistance(columns[l.from], columns[to])
			if distance < l.distance {
				l.to, l.distance = to, distance
			}
		}
	}
}

// sketchDistance is 1 - |correlation|, for columns of norm 1.
func sketchDistance(a, b []float64) float64 { return max(0, 1-math.Abs(linalg.Dot(a, b))) }
