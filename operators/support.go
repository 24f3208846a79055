package operators

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Support keeps the variables that are in use and, of the others, those with
// the highest scores. P is the matching columns of the identity. This is the
// working set of sparse solvers (Johnson and Guestrin, ICML 2015) as a transfer.
type Support struct {
	Min    int     `param:"min" help:"fewest variables to keep (default 60, or what the model asks for)"`
	Growth float64 `param:"growth" help:"variables kept for each one in use (default 1.5)"`
}

const (
	defaultMin    = 60 // A subset of this size is solved in next to no time.
	defaultGrowth = 1.5
)

// Uses implements framework.TransferOperator.
func (Support) Uses() framework.Uses { return framework.Uses{Scores: true} }

// Validate refuses parameters that are out of range. Build first runs inside a
// cycle, which is too late for that.
func (o Support) Validate() error {
	switch {
	case o.Min < 0:
		return fmt.Errorf("min is %d; it must be positive", o.Min)
	case o.Growth != 0 && !(o.Growth > 1 && o.Growth < math.Inf(1)):
		return fmt.Errorf("growth is %v; it must be above 1", o.Growth)
	}
	return nil
}

// Build implements framework.TransferOperator.
func (o Support) Build(_ context.Context, s framework.Structure) (*framework.Transfer, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if len(s.Scores) != s.Size || s.Size == 0 {
		return nil, errors.New("the support operator needs a score for each variable, which the support coarse model supplies")
	}
	kept := highest(s.Scores, o.size(s))
	p := &linalg.Sparse{
		Rows:  s.Size,
		Cols:  len(kept),
		Ptr:   linalg.Sequence(len(kept) + 1),
		Index: kept,
		Value: linalg.Filled(len(kept), 1),
	}
	return &framework.Transfer{P: p, Sigma: 1}, nil
}

// size returns how many variables to keep: Growth times those in use, which have a score
// of +Inf, but at least Min, and at least one that is new.
func (o Support) size(s framework.Structure) int {
	inUse := 0
	for _, score := range s.Scores {
		if math.IsInf(score, 1) {
			inUse++
		}
	}
	fewest := cmp.Or(o.Min, max(defaultMin, s.Target))
	grown := cmp.Or(o.Growth, defaultGrowth) * float64(inUse)
	size := max(grown, float64(fewest), float64(inUse+1))
	return int(min(size, float64(s.Size)))
}

// highest returns the places of the k highest scores, ascending. Of equal
// scores the first are taken.
func highest(scores []float64, k int) []int32 {
	last, ties := rank(scores, k)
	places := make([]int32, 0, k)
	for j, score := range scores {
		switch {
		case score > last:
			places = append(places, int32(j))
		case score == last && ties > 0:
			places = append(places, int32(j))
			ties--
		}
	}
	return places
}

// rank returns the k-th highest score, and how many of the k highest equal it.
// It is quickselect on a shrinking copy.
func rank(scores []float64, k int) (value float64, ties int) {
	const overshoot = 4 // A pivot seldom leaves more than this many times k above it.
	for len(scores) > 0 {
		value = pivot(scores, k)
		above := make([]float64, 0, min(len(scores), overshoot*k))
		equal := 0
		for _, score := range scores {
			if score > value {
				above = append(above, score)
			} else if score == value {
				equal++
			}
		}
		switch {
		case k <= len(above):
			scores = above
		case k <= len(above)+equal || equal == 0: // A NaN equals nothing.
			return value, k - len(above)
		default:
			k -= len(above) + equal
			scores = slices.DeleteFunc(slices.Clone(scores), func(score float64) bool { return !(score < value) })
		}
	}
	return value, 0
}

// pivot returns a score that a sample puts a little under the k-th highest, so that
// the few above it are all that is left to search.
func pivot(scores []float64, k int) float64 {
	const samples, margin = 32, 2
	var sample [samples]float64
	for i := range sample {
		sample[i] = scores[i*len(scores)/samples]
	}
	slices.Sort(sample[:])
	fromTop := k*samples/len(scores) + margin
	return sample[max(0, samples-1-fromTop)]
}
