package quadratic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
)

func TestOrderingStraightensShuffledPaths(t *testing.T) {
	const n, cut = 40, 25 // The second path starts at the cut.
	name := rand.New(rand.NewPCG(1, 2)).Perm(n)
	var from, to []int32
	for k := 1; k < n; k++ {
		if k != cut {
			from = append(from, int32(name[k-1]))
			to = append(to, int32(name[k]))
		}
	}
	q := linalg.FromTriplets(n, n, slices.Concat(from, to), slices.Concat(to, from), linalg.Filled(2*len(from), -1))
	order := reverseCuthillMcKee(q)
	if len(order) != n {
		t.Fatalf("the order has %d variables", len(order))
	}
	for k := range from {
		apart := slices.Index(order, from[k]) - slices.Index(order, to[k])
		if apart != 1 && apart != -1 {
			t.Fatalf("neighbours %d and %d are %d apart", from[k], to[k], apart)
		}
	}
}
