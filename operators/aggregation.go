// Aggregation gives each group of closely related variables one coarse variable.
// It needs no grid, and assumes only that the error which a smoother leaves is
// nearly constant, up to sign, within a group.

package operators

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Aggregation groups variables by the strength of their couplings if the level
// has a Graph, by the correlation of their columns if it has a Sketch, and
// otherwise in pairs of neighbours. With near-null vectors it groups whole nodes, and
// keeps those vectors on each group.
type Aggregation struct {
	Plain    bool    `param:"plain" help:"on a graph, keep the prolongation constant on each group instead of smoothing it"`
	Strength float64 `param:"strength" help:"on a graph, the fraction of a variable's strongest coupling from which a coupling is strong (default 0.25)"`
}

// Uses implements framework.TransferOperator.
func (Aggregation) Uses() framework.Uses { return framework.Uses{Graph: true, Sketch: true} }

// Build implements framework.TransferOperator.
func (a Aggregation) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	if err := checkStrength("aggregation", a.Strength); err != nil {
		return nil, err
	}
	if s.Size < 2 {
		return nil, framework.ErrCoarsest
	}
	var p *linalg.Sparse
	var coarse framework.Unknowns
	switch {
	case s.Graph != nil:
		if err := checkGraph(s); err != nil {
			return nil, err
		}
		if s.Unknowns.NearNull != nil {
			p, coarse = a.withNearNull(s)
		} else {
			p = a.onGraph(s.Graph)
		}
	case s.Sketch != nil:
		_, cols := s.Sketch.Dims()
		if cols != s.Size {
			return nil, fmt.Errorf("the sketch has %d columns, for %d variables", cols, s.Size)
		}
		p = aggregateSketch(ctx, s.Sketch)
	default:
		p = pairNeighbours(s.Size)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return transferOf(p, coarse)
}

// pairNeighbours groups variable 0 with 1, 2 with 3, and so on.
func pairNeighbours(n int) *linalg.Sparse {
	g := newAggregates(n)
	for i := range g.of {
		g.of[i] = int32(i / 2)
	}
	g.count = (n + 1) / 2
	return g.prolongation(linalg.Filled(n, 1))
}

// aggregates assigns variables to groups.
type aggregates struct {
	of    []int32 // the group of each variable, or ungrouped
	count int
}

const ungrouped = -1

func newAggregates(n int) *aggregates {
	g := &aggregates{of: make([]int32, n)}
	for i := range g.of {
		g.of[i] = ungrouped
	}
	return g
}

func (g *aggregates) has(i int32) bool { return g.of[i] != ungrouped }

// found puts i in a new group.
func (g *aggregates) found(i int32) {
	g.of[i] = int32(g.count)
	g.count++
}

// prolongation returns the matrix with weight[i] in the column of i's group.
func (g *aggregates) prolongation(weight []float64) *linalg.Sparse {
	r := emptyMatrix(g.count, len(g.of), len(g.of))
	for i, group := range g.of {
		if group != ungrouped {
			appendEntry(r, group, weight[i])
		}
		r.Ptr[i+1] = len(r.Index)
	}
	return r.Transpose()
}
