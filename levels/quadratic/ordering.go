package quadratic

import (
	"cmp"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// reverseCuthillMcKee returns an order of the variables that gives q a narrow envelope:
// breadth first from the rim of each connected part, and then backwards.
func reverseCuthillMcKee(q *linalg.Sparse) []int32 {
	// Each search starts where the last ended, and this many lead to the rim.
	const searches = 3
	order := make([]int32, 0, q.Cols)
	visits := make([]uint8, q.Cols)
	for i := range visits {
		if visits[i] > 0 {
			continue
		}
		start := len(order)
		root := int32(i)
		for range searches {
			order = appendBreadthFirst(order[:start], q, root, visits)
			root = order[len(order)-1]
		}
	}
	slices.Reverse(order)
	return order
}

// appendBreadthFirst lists the part of the graph that holds root, and takes the neighbours
// of a variable by their degrees. It adds 1 to the visits of that part, which are all equal.
func appendBreadthFirst(order []int32, q *linalg.Sparse, root int32, visits []uint8) []int32 {
	byDegree := func(i, j int32) int { return cmp.Compare(q.Ptr[i+1]-q.Ptr[i], q.Ptr[j+1]-q.Ptr[j]) }
	unseen := visits[root]
	visits[root]++
	order = append(order, root)
	for head := len(order) - 1; head < len(order); head++ {
		found := len(order)
		near, _ := q.Column(int(order[head]))
		for _, j := range near {
			if visits[j] == unseen {
				visits[j]++
				order = append(order, j)
			}
		}
		slices.SortStableFunc(order[found:], byDegree)
	}
	return order
}
