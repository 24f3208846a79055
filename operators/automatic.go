package operators

import (
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Automatic chooses an operator for each level from its Graph: [Aggregation] if
// near-null vectors are given, [FullWeighting] on a grid whose couplings are even
// unless that has proved slow, and otherwise [Classical]. Without a Graph it takes the first two, by the grid.
type Automatic struct{}

// Uses implements framework.TransferOperator.
func (Automatic) Uses() framework.Uses { return framework.Uses{Graph: true, Sketch: true} }

// Build implements framework.TransferOperator.
func (Automatic) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	return choose(s).Build(ctx, s)
}

func choose(s framework.Structure) framework.TransferOperator {
	switch {
	case s.Graph == nil && len(s.Grid) > 0:
		return FullWeighting{}
	case s.Graph == nil || s.Unknowns.NearNull != nil:
		return Aggregation{}
	case len(s.Grid) > 0 && !s.Slow && s.Unknowns.Kinds == nil && isEven(s.Graph, s.Grid):
		return FullWeighting{}
	}
	return Classical{}
}

const (
	// Linear interpolation suits a point that is pulled from its two sides within
	// this ratio. Halving a grid of even size itself leaves ratios of 2 and more.
	mostJump = 4
	// Sweeps smooth along every axis if their pulls are within this ratio.
	mostAnisotropy = 16
)

// isEven reports whether q has neither a jump nor much anisotropy at any point of the grid.
func isEven(q *linalg.Sparse, grid []int) bool {
	points := 1
	for _, n := range grid {
		points *= max(n, 0)
	}
	if points != q.Cols {
		return false
	}
	var last []float64
	for i := range q.Cols {
		_, values := q.Column(i)
		if !slices.Equal(values, last) && !isEvenAt(q, grid, i) {
			return false
		}
		last = values
	}
	return true
}

func isEvenAt(q *linalg.Sparse, grid []int, i int) bool {
	near, values := q.Column(i)
	weakest, strongest := math.Inf(1), 0.0
	stride := uint32(1)
	for _, n := range slices.Backward(grid) {
		place := func(j int32) uint32 { return uint32(j) / stride % uint32(n) }
		own := place(int32(i))
		if own > 0 && int(own) < n-1 {
			var before, after float64
			for k, j := range near {
				switch other := place(j); {
				case other < own:
					before -= values[k]
				case other > own:
					after -= values[k]
				}
			}
			if !(max(before, after) < mostJump*min(before, after)) {
				return false
			}
			weakest, strongest = min(weakest, before+after), max(strongest, before+after)
		}
		stride *= uint32(n)
	}
	return strongest <= mostAnisotropy*weakest
}
