package levels

import (
	"math"

	"github.com/magma-opt/magma/framework/linear"
)

// subsetSize returns the usual number of columns under a level, and whether they get a
// support level in turn. The user wants depth more levels, or leaves that open with 0.
func subsetSize(m *linear.Model, parent *subset, depth int) (size int, isMiddle bool) {
	const underMiddle = 8 // The last level has at most one in this many of a middle level's columns.
	rows, n := m.A.Dims()
	size = lastSize(rows, n)
	if parent != nil {
		n = parent.target
		size = min(size, n/underMiddle)
	}
	_, isSharp := m.Loss.(linear.Sharp)
	isAskedFor := depth > 1
	pays := depth == 0 && parent == nil && isVeryWide(m)
	if isSharp || !isAskedFor && !pays {
		return size, false
	}
	return middleSize(size, n, depth), true
}

// lastSize returns the columns of a last level under a matrix: min(sqrt(8 n), 2.5 rows).
func lastSize(rows, n int) int {
	const (
		// At the root of this times n, renewing the subset's Gram matrix costs about one pass over A.
		gramSpeed = 8
		// The support of an l1 penalty cannot outgrow the rows, so far more than those is waste.
		columnsARow = 2.5
	)
	return int(min(math.Sqrt(gramSpeed*float64(n)), columnsARow*float64(rows)))
}

// isVeryWide reports whether a middle level pays. It saves half the passes over A and
// doubles the coarse solves, so A must be very wide, and far larger than the cache.
func isVeryWide(m *linear.Model) bool {
	const wideColumns, wideEntries = 1 << 16, 1 << 26
	_, n := m.A.Dims()
	return n >= wideColumns && m.A.Entries() >= wideEntries
}

// middleSize returns the columns of a middle level under n of them: three times those of
// the last, and twice as many again for each further level, up to a quarter of n.
func middleSize(last, n, depth int) int {
	const (
		overLast      = 3
		underFine     = 4
		mostDoublings = 16 // against overflow
	)
	further := max(depth-2, 0) // the levels between this one and the last
	size := (overLast * last) << min(further, mostDoublings)
	return min(size, n/underFine)
}
