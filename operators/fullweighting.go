// Full weighting is the transfer of geometric multigrid: P interpolates linearly
// along each axis of a grid whose values vanish just outside it, and R is the
// (1 2 1)/4 average along each axis. It assumes that neighbours on the grid have
// similar values (Briggs, Henson and McCormick, A Multigrid Tutorial, ch. 3).

package operators

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// FullWeighting halves each axis of a grid of any sizes, rounding down, and
// leaves an axis of one point as it is. Variables without a grid are taken as a
// line, in their order.
type FullWeighting struct{}

// Uses implements framework.TransferOperator.
func (FullWeighting) Uses() framework.Uses { return framework.Uses{} }

// Build implements framework.TransferOperator.
func (FullWeighting) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	grid := s.Grid
	if len(grid) == 0 {
		grid = []int{s.Size}
	}
	if !hasPoints(grid, s.Size) {
		return nil, fmt.Errorf("the grid %v does not have one point for each of the %d variables", grid, s.Size)
	}
	if s.Size < 2 {
		return nil, framework.ErrCoarsest
	}
	t := &framework.Transfer{P: lineInterpolation(1), Sigma: 1}
	for k, n := range grid {
		line := lineInterpolation(n)
		axes := s // Only the last product is P itself, which needs the room of s.
		if k < len(grid)-1 {
			axes = framework.Structure{Size: t.P.Rows * n}
		}
		t.P = kronecker(axes, t.P, line)
		t.Grid = append(t.Grid, line.Cols)
		if n > 1 {
			t.Sigma /= 2
		}
	}
	if len(s.Grid) == 0 {
		t.Grid = nil
	}
	return t, ctx.Err()
}

// lineInterpolation returns P for a line of n points.
//
// They bound n+1 cells, which merge in pairs. For even n one cell is left over.
// If that were the same one on every level it would become a sliver, across
// which the weight 1/2 is far from linear, so its place moves with the level.
func lineInterpolation(n int) *linalg.Sparse {
	m := max(1, n/2)
	isEven := n%2 == 0
	short := m // the number of coarse points before the cell that is left over
	if isEven {
		level := bits.Len(uint(n))
		short = goldenPlace(level, m+1)
	}
	p := emptyMatrix(n, m, 3*m)
	for j := range m {
		centre := min(2*j+1, n-1)
		if j >= short {
			centre = 2 * j
		}
		// That cell has no fine point inside it.
		shortBefore := j == short
		shortAfter := isEven && j+1 == short
		if centre > 0 && !shortBefore {
			appendEntry(p, int32(centre-1), 0.5)
		}
		appendEntry(p, int32(centre), 1)
		if centre < n-1 && !shortAfter {
			appendEntry(p, int32(centre+1), 0.5)
		}
		p.Ptr[j+1] = len(p.Index)
	}
	return p
}

// kronecker returns the product of two transfers, in which b's index varies faster.
func kronecker(s framework.Structure, a, b *linalg.Sparse) *linalg.Sparse {
	p := s.NewMatrix(a.Cols*b.Cols, a.Entries()*b.Entries())
	linalg.Parallel(a.Cols, linalg.JobFunc(func(ja int) {
		rowsA, valuesA := a.Column(ja)
		at := a.Ptr[ja] * b.Entries()
		for jb := range b.Cols {
			rowsB, valuesB := b.Column(jb)
			for ka, ia := range rowsA {
				for kb, ib := range rowsB {
					p.Index[at] = ia*int32(b.Rows) + ib
					p.Value[at] = valuesA[ka] * valuesB[kb]
					at++
				}
			}
			p.Ptr[ja*b.Cols+jb+1] = at
		}
	}))
	return p
}
