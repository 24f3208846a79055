package newton

import "math"

// Inner is a way to minimise the quadratic models.
type Inner int

// The ways.
const (
	ByData Inner = iota // whichever suits the level at each call
	ByGram
	BySweeps
)

// maxGram is the most columns that ByData factors: their Gram matrix takes 300 MB.
const maxGram = 6000

// choose returns the inner solver for a step from x. Between the two, it takes sweeps
// while they need fewer passes than a Gram matrix would cost. Strong correlation shows as
// a step that uses up more than that.
func (s *solver) choose(x []float64) innerSolver {
	// The passes that a step by sweeps needs at the least, and may always try.
	const fewest, fairTrial = 8, 30
	s.sweeps.allowed = s.sweeps.left
	price := s.gramPrice(x)
	if s.model.IsQuadratic() && s.model.Version != 0 {
		// Its Gram matrix and factor would have served all the steps so far, and will serve a few more.
		const stepsToCome = 3
		price /= stepsToCome
		s.passes += float64(s.sweeps.needed)
	}
	switch {
	case s.Inner == ByGram:
		return &s.gram
	case s.Inner == BySweeps || math.IsInf(price, 1):
		return &s.sweeps
	case price < max(fewest, float64(s.sweeps.needed), s.passes):
		return &s.gram
	}
	s.sweeps.allowed = min(s.sweeps.left, max(fairTrial, int(price)))
	return &s.sweeps
}

// gramPrice returns what a step by a Gram matrix costs, in passes of coordinate descent. It is
// 0 for dense columns, whose products are so fast that sweeps seldom win.
func (s *solver) gramPrice(x []float64) float64 {
	const (
		// A pass takes as long for an entry as a factor does for this many of n^3.
		factorSpeed = 60
		// Sorting the entries by row takes this many passes.
		sorting = 4
		// The solves with a factor take this many passes over its n^2 entries.
		solves = 2
		// A matrix counts as dense if it stores one entry in this many.
		denseOneIn = 4
	)
	a := s.model.A
	rows, n := a.Dims()
	if !gramFits(rows, n) || len(s.model.Term.Near(x).Groups) > 0 {
		return math.Inf(1)
	}
	isDense := a.Entries() > rows*n/denseOneIn
	if isDense {
		return 0
	}
	entries, size := float64(a.Entries()+n), float64(n)
	forming := entries / float64(rows) // Each entry meets every other in its row.
	factoring := size * size * (size/factorSpeed + solves) / entries
	return sorting + forming + factoring
}

// gramFits reports whether the Gram matrix of n columns is of a sensible size.
func gramFits(rows, n int) bool {
	// Columns beyond this many for each row, as under a ridge, make the Gram matrix larger than they are.
	const columnsARow, fewColumns = 4, 500
	return n <= maxGram && n <= columnsARow*rows+fewColumns
}
