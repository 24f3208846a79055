package qp

import (
	"math"

	"github.com/magma-opt/magma/levels/quadratic"
)

// bottleneck returns the contrast of the weakest link that holds parts of l together,
// rounded up to a power of 10. The contrast of a link is the greater diagonal entry at
// its ends, over its own size. As in Kruskal's method for a spanning tree, the strong
// links are made first, so a weak one beside them does not count.
func bottleneck(l *quadratic.Level) float64 {
	// Links up to the first contrast are ordinary, and those beyond the last are taken as absent.
	const first, last = 1e2, 1e12
	parent := make([]int32, l.Dim())
	for i := range parent {
		parent[i] = int32(i)
	}
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	worst, parts, diagonal := first, l.Dim(), l.Hessian.Diagonal
	for contrast := first; contrast <= last && parts > 1; contrast *= 10 {
		for i := range int32(l.Dim()) {
			near, values := l.Q.Column(int(i))
			for k, j := range near {
				if j >= i || values[k] == 0 || contrast*math.Abs(values[k]) < max(diagonal[i], diagonal[j]) {
					continue
				}
				a, b := root(i), root(j)
				if a != b && !l.IsPinned(int(i)) && !l.IsPinned(int(j)) {
					parent[max(a, b)] = min(a, b)
					worst = contrast
					parts--
				}
			}
		}
	}
	return worst
}
