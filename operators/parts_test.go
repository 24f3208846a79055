package operators

import (
	"slices"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
)

func TestRankingTakesTheWorthiestThatHasWaitedLongest(t *testing.T) {
	r := newRanking(5)
	for i, worth := range []int32{1, 3, 2, 3, 2} {
		r.insert(int32(i), worth)
	}
	r.add(0, +2)
	r.add(1, -1)
	r.remove(4)
	var order []int32
	for i := r.best(); i != none; i = r.best() {
		order = append(order, i)
		r.remove(i)
	}
	if want := []int32{3, 0, 2, 1}; !slices.Equal(order, want) {
		t.Errorf("got %v, want %v", order, want)
	}
}

func TestBreadthFirstTakesOnePartAfterAnother(t *testing.T) {
	// The path 5 - 3 - 0 - 4, the edge 1 - 6, and 2 alone.
	from, to := []int32{5, 3, 0, 1}, []int32{3, 0, 4, 6}
	graph := linalg.FromTriplets(7, 7, slices.Concat(from, to), slices.Concat(to, from), linalg.Filled(8, -1))
	if got, want := breadthFirst(graph), []int32{0, 3, 4, 5, 1, 6, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMergePartnersFollowsChains(t *testing.T) {
	set, count := mergePartners([]int32{4, 1, 3, 2, 5, 5})
	if want := []int32{0, 1, 2, 2, 0, 0}; count != 3 || !slices.Equal(set, want) {
		t.Errorf("got %d sets, %v; want %v", count, set, want)
	}
}

func TestKeepLargestKeepsTheSum(t *testing.T) {
	r := row{columns: []int32{7, 8, 9}, weights: []float64{3, 2, 5}}
	r.keepLargest(2)
	if !slices.Equal(r.columns, []int32{7, 9}) || !slices.Equal(r.weights, []float64{3.75, 6.25}) {
		t.Errorf("got %+v", r)
	}
}

func TestPullsIgnorePositiveCouplingsAndOtherKinds(t *testing.T) {
	q := linalg.FromTriplets(5, 5, sequence(5), make([]int32, 5), []float64{9, -1, -2, 3, -4})
	if got, want := pullsOn(q, 0, nil), (pulls{diagonal: 9, total: 7, strongest: 4}); got != want {
		t.Errorf("without kinds: got %+v, want %+v", got, want)
	}
	if got, want := pullsOn(q, 0, []int32{0, 0, 0, 0, 1}), (pulls{diagonal: 9, total: 3, strongest: 2}); got != want {
		t.Errorf("with kinds: got %+v, want %+v", got, want)
	}
}
