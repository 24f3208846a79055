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
// unless that has proved slow, and otherwise [Classical]. Without a Graph it takes
// FullWeighting if there is a grid, and otherwise Aggregation.
type Automatic struct{}

// Uses implements framework.TransferOperator.
func (Automatic) Uses() framework.Uses { return framework.Uses{Graph: true, Sketch: true} }

// Build implements framework.TransferOperator.
func (Automatic) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	return choose(s).Build(ctx, s)
}

func choose(s framework.Structure) framework.TransferOperator {
	isScalarGrid := len(s.Grid) > 0 && s.Unknowns.Kinds == nil
	switch {
	case s.Graph == nil && len(s.Grid) > 0:
		return FullWeighting{}
	case s.Graph == nil || s.Unknowns.NearNull != nil:
		return Aggregation{}
	case isScalarGrid && !s.Slow && isEven(s.Graph, s.Grid):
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
	if !hasPoints(grid, q.Cols) {
		return false
	}
	var last []float64 // A row that repeats the one before needs no test.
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
	weakest, strongest := math.Inf(1), 0.0
	stride := uint32(1)
	for _, n := range slices.Backward(grid) {
		along := axis{stride: stride, points: uint32(n)}
		stride *= uint32(n)
		if !along.isInside(int32(i)) {
			continue
		}
		before, after := along.pullsOn(q, i)
		if !(max(before, after) < mostJump*min(before, after)) {
			return false
		}
		weakest = min(weakest, before+after)
		strongest = max(strongest, before+after)
	}
	return strongest <= mostAnisotropy*weakest
}

// axis is one direction of a grid. Its numbers have 32 bits, which divide faster.
type axis struct{ stride, points uint32 }

// place returns the coordinate of variable i.
func (a axis) place(i int32) uint32 { return uint32(i) / a.stride % a.points }

// isInside reports whether variable i has neighbours on both sides.
func (a axis) isInside(i int32) bool {
	place := a.place(i)
	return place > 0 && place < a.points-1
}

// pullsOn returns minus the sums of the couplings of variable i to each side.
func (a axis) pullsOn(q *linalg.Sparse, i int) (before, after float64) {
	own := a.place(int32(i))
	near, values := q.Column(i)
	for k, j := range near {
		other := a.place(j)
		switch {
		case other < own:
			before -= values[k]
		case other > own:
			after -= values[k]
		}
	}
	return before, after
}
