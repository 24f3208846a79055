package newton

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

// choose returns the inner solver for a call from x.
func (s *solver) choose(x []float64) innerSolver {
	if s.Inner == ByGram || s.Inner == ByData && s.gramPays(x) {
		return &s.gram
	}
	return &s.sweeps
}

// gramPays compares an exact solve with the sweeps that would cost as much. Sparse
// columns go over to it once sweeps have spent a quarter of that without converging,
// which is how strong correlation shows.
func (s *solver) gramPays(x []float64) bool {
	const (
		usualSweeps = 200
		// A sweep takes about this much longer for an entry than a factor does for n^3.
		sweepPrice = 20
		// Columns beyond this many for each row, as under a ridge, make the Gram matrix larger than they are.
		columnsARow, fewColumns = 4, 500
	)
	a := s.model.A
	rows, n := a.Dims()
	if n > maxGram || n > columnsARow*rows+fewColumns || len(s.model.Term.Near(x).Groups) > 0 {
		return false
	}
	isDense := a.Entries() > rows*n/10
	worth := n * n * n / (sweepPrice * (a.Entries() + n))
	return isDense || worth < usualSweeps+4*s.sweeps.wasted
}
