// Full weighting is the transfer of geometric multigrid: P interpolates linearly
// along each axis of a grid whose values vanish just outside it, and R is the
// (1 2 1)/4 average along each axis. It assumes that neighbours on the grid have
// similar values (Briggs, Henson and McCormick, A Multigrid Tutorial, ch. 3).

package operators

import (
	"context"
	"fmt"
	"math"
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
	grid, points := s.Grid, 1.0
	if len(grid) == 0 {
		grid = []int{s.Size}
	}
	for _, n := range grid {
		points *= float64(max(n, 0))
	}
	if points != float64(s.Size) {
		return nil, fmt.Errorf("the grid %v does not have one point for each of the %d variables", grid, s.Size)
	}
	if s.Size < 2 {
		return nil, framework.ErrCoarsest
	}
	t := &framework.Transfer{P: lineInterpolation(1), Sigma: 1}
	for axis, n := range grid {
		line := lineInterpolation(n)
		axes := s // Only the last product is P itself, which needs the room of s.
		if axis < len(grid)-1 {
			axes = framework.Structure{Size: t.P.Rows * n}
		}
		t.P, t.Grid = kronecker(axes, t.P, line), append(t.Grid, line.Cols)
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
	short := m // the number of coarse points before the cell that is left over
	if n%2 == 0 {
		_, place := math.Modf(float64(bits.Len(uint(n))) * math.Phi)
		short = int(place * float64(m+1))
	}
	p := &linalg.Sparse{Rows: n, Cols: m, Ptr: make([]int, 1, m+1), Index: make([]int32, 0, 3*m), Value: make([]float64, 0, 3*m)}
	add := func(i int, weight float64) { p.Index, p.Value = append(p.Index, int32(i)), append(p.Value, weight) }
	for j := range m {
		centre := min(2*j+1, n-1)
		if j >= short {
			centre = 2 * j
		}
		if centre > 0 && j != short {
			add(centre-1, 0.5)
		}
		add(centre, 1)
		if centre < n-1 && (n%2 == 1 || j+1 != short) {
			add(centre+1, 0.5)
		}
		p.Ptr = append(p.Ptr, len(p.Index))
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
					p.Index[at], p.Value[at] = ia*int32(b.Rows)+ib, valuesA[ka]*valuesB[kb]
					at++
				}
			}
			p.Ptr[ja*b.Cols+jb+1] = at
		}
	}))
	return p
}
