package footprint

import (
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/memory"
)

// Lasso refuses a LASSO on the matrix a that cannot be solved in the memory left.
func Lasso(a linalg.Matrix) error {
	const (
		perRow    = 56  // residuals and the dual point
		perColumn = 100 // points, gradients, norms and scores; 115 with the reading of a sparse a
	)
	rows, cols := a.Dims()
	bytes := perRow*float64(rows) + perColumn*float64(cols)
	return memory.Check(bytes, fmt.Sprintf("a solve with %d rows and %d columns", rows, cols))
}

// Bucket is Lasso for the bucket problem.
func Bucket(a linalg.Matrix) error {
	const (
		perRow    = 190 // Each has a variable of the error too.
		perColumn = 100
	)
	rows, cols := a.Dims()
	bytes := perRow*float64(rows) + perColumn*float64(cols)
	return memory.Check(bytes, fmt.Sprintf("a solve with %d rows and %d columns", rows, cols))
}

// The bytes of a box QP.
const (
	qpPerVariable = 100 // points, gradients and bounds, on all levels
	qpPerEntry    = 24  // the coarse matrices and the operators between them
	// stencil is the entries in a column of an example's Q. No more than these
	// count for any Q, since one with more is also coarsened faster.
	stencil = 5
	// examplePerPoint is a column of Q with its offset, c, and two bounds.
	examplePerPoint = 12*stencil + 8 + 3*8
)

// BoxQP is Lasso for the box QP with the matrix q.
func BoxQP(q linalg.Matrix) error {
	n, _ := q.Dims()
	entries := stencil * n
	if sparse, ok := q.(*linalg.Sparse); ok {
		entries = min(entries, sparse.Entries())
	}
	bytes := qpPerVariable*float64(n) + qpPerEntry*float64(entries)
	return memory.Check(bytes, fmt.Sprintf("a solve with %d variables", n))
}

// BoxQPExample is BoxQP for an example on a grid, whose data are yet to be made.
func BoxQPExample(rows, cols int) error {
	const perPoint = examplePerPoint + qpPerVariable + stencil*qpPerEntry
	return memory.Check(perPoint*float64(rows)*float64(cols), fmt.Sprintf("a solve on the grid %dx%d", rows, cols))
}
