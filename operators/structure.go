package operators

import (
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// checkGraph returns the first way in which the graph of s, or what s says of its
// unknowns, does not fit its size.
func checkGraph(s framework.Structure) error {
	if s.Graph.Rows != s.Size || s.Graph.Cols != s.Size {
		return fmt.Errorf("the graph is %d x %d, for %d variables", s.Graph.Rows, s.Graph.Cols, s.Size)
	}
	return s.Unknowns.Validate(s.Size)
}

// transferOf returns the transfer whose R averages over a group of the mean size.
func transferOf(p *linalg.Sparse, coarse framework.Unknowns) (*framework.Transfer, error) {
	if p.Cols == 0 || p.Cols >= p.Rows {
		return nil, framework.ErrCoarsest
	}
	return &framework.Transfer{P: p, Sigma: float64(p.Cols) / float64(p.Rows), Unknowns: coarse}, nil
}

// hasPoints reports whether a grid has exactly n points.
func hasPoints(grid []int, n int) bool {
	points := 1.0 // A float64 cannot wrap round.
	for _, size := range grid {
		points *= float64(max(size, 0))
	}
	return points == float64(n)
}

// goldenPlace returns term k of a sequence in [0, n) that spreads evenly, and is in
// step with no grid: n times the fractional part of k times the golden ratio.
func goldenPlace(k, n int) int {
	_, fraction := math.Modf(float64(k) * math.Phi)
	return int(fraction * float64(n))
}
