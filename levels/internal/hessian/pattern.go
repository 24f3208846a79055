package hessian

import (
	"math/bits"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// pattern is where a Hessian may have entries, with a colour for each variable.
type pattern struct {
	q       *linalg.Sparse // symmetric, with its whole diagonal
	colour  []uint8
	colours int
}

// mostColours is the most evaluations that a sparse Hessian is worth. A set of colours fits a uint64.
const mostColours = 64

// offset is a step on a grid of three axes, the last varying fastest.
type offset [3]int

// contains reports whether a grid of these sizes has a point at (i, j, k). As an
// unsigned number, a negative coordinate is too large.
func contains(sizes *offset, i, j, k int) bool {
	return uint(i) < uint(sizes[0]) && uint(j) < uint(sizes[1]) && uint(k) < uint(sizes[2])
}

// lattice pads a grid to three axes. It returns false for one of more.
func lattice(grid []int) (sizes offset, ok bool) {
	sizes = offset{1, 1, 1}
	if len(grid) > len(sizes) {
		return sizes, false
	}
	copy(sizes[len(sizes)-len(grid):], grid)
	return sizes, true
}

// cube returns the offsets of up to radius along each axis, in the order of their indices.
func cube(sizes offset, radius int) (offsets []offset) {
	a, b, c := min(radius, sizes[0]-1), min(radius, sizes[1]-1), min(radius, sizes[2]-1)
	for i := -a; i <= a; i++ {
		for j := -b; j <= b; j++ {
			for k := -c; k <= c; k++ {
				offsets = append(offsets, offset{i, j, k})
			}
		}
	}
	return offsets
}

// visitStencil calls visit with each point of a grid, and each offset that stays inside.
func visitStencil(sizes offset, offsets []offset, visit func(point, neighbour, k int)) {
	point := 0
	for i := range sizes[0] {
		for j := range sizes[1] {
			for l := range sizes[2] {
				for k, o := range offsets {
					if contains(&sizes, i+o[0], j+o[1], l+o[2]) {
						shift := (o[0]*sizes[1]+o[1])*sizes[2] + o[2]
						visit(point, point+shift, k)
					}
				}
				point++
			}
		}
	}
}

// stencilPattern returns the pattern with the same offsets at each point, or nil if it
// needs too many colours.
func stencilPattern(sizes offset, offsets []offset) *pattern {
	colours, weights := latticeColouring(offsets)
	if colours == 0 {
		return nil
	}
	n := sizes[0] * sizes[1] * sizes[2]
	q := &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1), Index: make([]int32, 0, n*len(offsets))}
	visitStencil(sizes, offsets, func(point, neighbour, _ int) {
		q.Index = append(q.Index, int32(neighbour))
		q.Ptr[point+1] = len(q.Index)
	})
	q.Value = make([]float64, len(q.Index))
	p := &pattern{q: q, colour: make([]uint8, n), colours: colours}
	for point := range p.colour {
		at := offset{point / sizes[2] / sizes[1], point / sizes[2] % sizes[1], point % sizes[2]}
		p.colour[point] = uint8(weigh(at, weights, colours))
	}
	return p
}

// latticeColouring returns the fewest colours, and weights, for which the colour of a
// point is its weighted sum of coordinates. It returns 0 if that takes too many.
func latticeColouring(offsets []offset) (colours int, weights offset) {
	for colours = len(offsets); colours <= mostColours; colours++ {
		for k := range colours * colours {
			weights = offset{k / colours, k % colours, 1}
			var seen uint64
			for _, o := range offsets {
				seen |= 1 << weigh(o, weights, colours)
			}
			if bits.OnesCount64(seen) == len(offsets) {
				return colours, weights
			}
		}
	}
	return 0, weights
}

// weigh returns the weighted sum of the coordinates, modulo the colours and never negative.
func weigh(o, weights offset, colours int) int {
	sum := o[0]*weights[0] + o[1]*weights[1] + o[2]*weights[2]
	return (sum%colours + colours) % colours
}

// usedOffsets returns those at which q, which has that stencil, has an entry other than 0.
func usedOffsets(q *linalg.Sparse, sizes offset, offsets []offset) (used []offset) {
	isUsed := make([]bool, len(offsets))
	entry := 0
	visitStencil(sizes, offsets, func(point, neighbour, k int) {
		isUsed[k] = isUsed[k] || q.Value[entry] != 0 || point == neighbour
		entry++
	})
	for k, o := range offsets {
		if isUsed[k] {
			used = append(used, o)
		}
	}
	return used
}

// symmetricPattern returns zeros wherever a or its transpose has an entry, and on the diagonal.
func symmetricPattern(a *linalg.Sparse) *linalg.Sparse {
	n := a.Cols
	t := a.Transpose()
	q := &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1), Index: make([]int32, 0, a.Entries()+n)}
	var rows []int32
	for j := range n {
		own, _ := a.Column(j)
		mirrored, _ := t.Column(j)
		rows = append(rows[:0], int32(j))
		rows = append(rows, own...)
		rows = append(rows, mirrored...)
		slices.Sort(rows)
		q.Index = append(q.Index, slices.Compact(rows)...)
		q.Ptr[j+1] = len(q.Index)
	}
	q.Value = make([]float64, len(q.Index))
	return q
}

// graphPattern gives each variable the first colour that none within two edges has. It
// returns nil if that takes too many.
func graphPattern(graph *linalg.Sparse) *pattern {
	q := symmetricPattern(graph)
	p := &pattern{q: q, colour: make([]uint8, q.Cols)}
	inRow := make([]uint64, q.Cols) // the colours that have an entry in each row
	for j := range q.Cols {
		rows, _ := q.Column(j)
		var taken uint64
		for _, i := range rows {
			taken |= inRow[i]
		}
		colour := bits.TrailingZeros64(^taken)
		if colour >= mostColours {
			return nil
		}
		for _, i := range rows {
			inRow[i] |= 1 << colour
		}
		p.colour[j] = uint8(colour)
		p.colours = max(p.colours, colour+1)
	}
	return p
}
