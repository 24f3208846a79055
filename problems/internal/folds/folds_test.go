package folds

import (
	"slices"
	"testing"
)

func TestDealSpreadsEachStratum(t *testing.T) {
	const rows, count = 103, 5
	strata := make([]int, rows)
	for i := 0; i < rows; i += 15 {
		strata[i] = 1 // Seven rows, which dealing in the given order would put in one fold.
	}
	for seed := range uint64(20) {
		sizes, rare := make([]int, count), make([]int, count)
		for i, k := range Deal(strata, count, seed).Of {
			sizes[k]++
			rare[k] += strata[i]
		}
		slices.Sort(sizes)
		slices.Sort(rare)
		if !slices.Equal(sizes, []int{20, 20, 21, 21, 21}) || !slices.Equal(rare, []int{1, 1, 1, 2, 2}) {
			t.Errorf("seed %d: the folds have %v rows, of which %v are rare", seed, sizes, rare)
		}
	}
}

func TestAFoldsRowsAndWeights(t *testing.T) {
	s, weights := ByLabel([]string{"b", "a", "b", "b"}), []float64{2, 3, 0, 5}
	if !slices.Equal(s.Names, []string{"b", "a"}) || !slices.Equal(s.Rows(0, weights), []int{0, 3}) {
		t.Errorf("the folds are %v, and the first has the rows %v", s.Names, s.Rows(0, weights))
	}
	if got := s.Training(1, weights); !slices.Equal(got, []float64{2, 0, 0, 5}) {
		t.Errorf("without fold a, the weights are %v", got)
	}
}
