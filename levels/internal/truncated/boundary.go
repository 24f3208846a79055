package truncated

import (
	"cmp"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// openBoundary returns the P of a transfer, or a copy that is fit for a boundary at which q leaves
// the solution free. It overwrites sums, which has an entry for each row.
//
// An operator that knows only the grid interpolates towards 0 outside it, so the
// rows of p at the edge sum to 1/2 or less. At a free (Neumann) boundary it then
// cannot represent a constant, which is the error that smoothing leaves. Each such
// row is scaled to the sum s that makes (Q s)_i = 0, where a neighbour that is no
// further inside counts as having the same sum.
//
// An operator that describes its coarse unknowns has read q, and needs no help.
func openBoundary(q *linalg.Sparse, transfer *framework.Transfer, sums []float64) *linalg.Sparse {
	p := transfer.P
	if transfer.Unknowns.Kinds != nil {
		return p
	}
	p.MulVec(sums, linalg.Filled(p.Cols, 1))
	scale := edgeScales(q, sums)
	if scale == nil {
		return p
	}
	scaled := *p
	scaled.Value = make([]float64, len(p.Value))
	for k, i := range p.Index {
		scaled.Value[k] = p.Value[k] * scale[i]
	}
	return &scaled
}

// edgeRows lists the rows whose sums are those of an edge, from the inside out.
func edgeRows(sums []float64) (edge []int) {
	const edgeSum = 0.5
	for i, sum := range sums {
		if sum > 0 && sum <= edgeSum {
			edge = append(edge, i)
		}
	}
	slices.SortStableFunc(edge, func(i, j int) int { return cmp.Compare(sums[j], sums[i]) })
	return edge
}

// edgeScales returns the factor for each row of P, given their sums, or nil if all are 1.
func edgeScales(q *linalg.Sparse, sums []float64) (scale []float64) {
	const leastGain = 1.5 // A smaller factor is not worth a copy of P.
	for _, i := range edgeRows(sums) {
		var pull, own float64
		near, values := q.Column(i)
		for k, j := range near {
			switch {
			case sums[j] <= sums[i]:
				own += values[k]
			case scale == nil:
				pull -= values[k] * sums[j]
			default:
				pull -= values[k] * sums[j] * scale[j]
			}
		}
		if own > 0 && pull > leastGain*own*sums[i] {
			if scale == nil {
				scale = linalg.Filled(len(sums), 1)
			}
			scale[i] = min(1, pull/own) / sums[i]
		}
	}
	return scale
}
