package qp

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

// link is a coupling between two variables.
type link struct{ i, j int32 }

// tethers returns for each variable the size of the weakest link that holds a region
// around it to a larger one, or +Inf. As in Kruskal's method for a spanning tree, the
// strong links are made first, so a weak one beside them does not count.
func tethers(l *quadratic.Level) []float64 {
	tether := linalg.Filled(l.Dim(), math.Inf(1))
	parent := linalg.Sequence(l.Dim())
	size := slices.Repeat([]int32{1}, l.Dim())
	// top returns the root of the region of i, and the link by which i came to it.
	top := func(i int) (root int, last float64) {
		last = math.Inf(1)
		for parent[i] != i {
			last = tether[i]
			i = parent[i]
		}
		return i, last
	}
	for exponent, links := range slices.Backward(linksByExponent(l)) {
		for _, e := range links {
			small, _ := top(int(e.i))
			large, _ := top(int(e.j))
			if small == large {
				continue
			}
			if size[small] > size[large] {
				small, large = large, small
			}
			parent[small] = large
			tether[small] = math.Ldexp(1, exponent-exponentBias)
			size[large] += size[small]
		}
	}
	weakest := make([]float64, l.Dim())
	for i := range weakest {
		_, weakest[i] = top(i)
	}
	return weakest
}

// The layout of a float64.
const mantissaBits, exponentBias, exponents = 52, 1023, 2048

// linksByExponent sorts the couplings by their binary exponents. It leaves out those of
// pinned variables, which move with no region, and those that are only rounding.
func linksByExponent(l *quadratic.Level) [][]link {
	links := make([][]link, exponents)
	diagonal := l.Hessian.Diagonal
	for i := range int32(l.Dim()) {
		near, values := l.Q.Column(int(i))
		for k, j := range near {
			size := math.Abs(values[k])
			counts := j < i && size > quadratic.Flat*min(diagonal[i], diagonal[j])
			if counts && !l.IsPinned(int(i)) && !l.IsPinned(int(j)) {
				exponent := math.Float64bits(size) >> mantissaBits
				links[exponent] = append(links[exponent], link{i: i, j: j})
			}
		}
	}
	return links
}
