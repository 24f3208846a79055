package operators

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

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

// Uses implements framework.TransferOperator.
func (Support) Uses() framework.Uses { return framework.Uses{Scores: true} }

// Build implements framework.TransferOperator.
func (o Support) Build(_ context.Context, s framework.Structure) (*framework.Transfer, error) {
	growth := cmp.Or(o.Growth, 1.5)
	switch {
	case o.Min < 0 || !(growth > 1):
		return nil, fmt.Errorf("the support operator needs min above 0 and growth above 1, not %d and %v", o.Min, growth)
	case len(s.Scores) != s.Size || s.Size == 0:
		return nil, errors.New("the support operator needs a score for each variable, which the support coarse model supplies")
	}
	inUse := 0
	for _, score := range s.Scores {
		if score > math.MaxFloat64 {
			inUse++
		}
	}
	size := max(float64(cmp.Or(o.Min, max(60, s.Target))), growth*float64(inUse), float64(inUse+1))
	kept := highest(s.Scores, int(min(size, float64(s.Size))))
	p := &linalg.Sparse{Rows: s.Size, Cols: len(kept), Ptr: linalg.Sequence(len(kept) + 1), Index: kept, Value: linalg.Filled(len(kept), 1)}
	return &framework.Transfer{P: p, Sigma: 1}, nil
}

// highest returns the places of the k highest scores, ascending. Of equal
// scores the first are taken.
func highest(scores []float64, k int) []int32 {
	top := linalg.Filled(k, math.Inf(-1)) // a heap, least first
	for _, score := range scores {
		if score > top[0] {
			i := 0
			for child := 1; child < k; i, child = child, 2*child+1 {
				if child+1 < k && top[child+1] < top[child] {
					child++
				}
				if top[child] >= score {
					break
				}
				top[i] = top[child]
			}
			top[i] = score
		}
	}
	ties := 0
	for _, score := range top {
		if score == top[0] {
			ties++
		}
	}
	places := make([]int32, 0, k)
	for j, score := range scores {
		if score == top[0] && ties > 0 {
			ties--
		} else if !(score > top[0]) {
			continue
		}
		places = append(places, int32(j))
	}
	return places
}
