package folds

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Split puts each row in one fold.
type Split struct {
	// Of has the fold of each row, from 0.
	Of []int
	// Names has one for each fold, for messages.
	Names []string
}

// Deal shuffles the rows and deals them to count folds in turn, a stratum at a
// time. So the folds differ by at most one row, both in all and within each stratum.
func Deal(strata []int, count int, seed uint64) Split {
	s := Split{Of: make([]int, len(strata))}
	order := rand.New(rand.NewPCG(seed, 0)).Perm(len(strata))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(strata[i], strata[j]) })
	for turn, row := range order {
		s.Of[row] = turn % count
	}
	for k := range count {
		s.Names = append(s.Names, strconv.Itoa(k+1))
	}
	return s
}

// ByLabel makes a fold of the rows that have the same label, in the order in
// which the labels first appear.
func ByLabel(labels []string) Split {
	s, place := Split{Of: make([]int, len(labels))}, map[string]int{}
	for i, label := range labels {
		k, seen := place[label]
		if !seen {
			k = len(s.Names)
			place[label], s.Names = k, append(s.Names, label)
		}
		s.Of[i] = k
	}
	return s
}

// Training returns the weights of the rows with 0 for those of the fold. Nil weights are ones.
func (s Split) Training(fold int, weights []float64) []float64 {
	training := make([]float64, len(s.Of))
	for i, k := range s.Of {
		switch {
		case k == fold:
		case weights == nil:
			training[i] = 1
		default:
			training[i] = weights[i]
		}
	}
	return training
}

// Rows lists those of the fold that have a weight. Nil weights are ones.
func (s Split) Rows(fold int, weights []float64) (rows []int) {
	for i, k := range s.Of {
		if k == fold && (weights == nil || weights[i] > 0) {
			rows = append(rows, i)
		}
	}
	return rows
}
