package linalg

// Sifter is a matrix of one's own for which all of A'v is dear to deliver, as over a
// network. A sparse solver needs only the few entries that are large.
type Sifter interface {
	// Sift sets some entries of each dst[k] to those of A' v[k], as s asks, and the others
	// to 0. It returns, for each product, a size that none of those others exceeds.
	Sift(dst, v [][]float64, s Sieve) (rest []float64)
}

// Sieve says which entries of a product A'v are wanted. The size of entry j is its
// magnitude over Unit[j].
type Sieve struct {
	// Keep lists entries that are wanted whatever their size, ascending.
	Keep []int
	// Count is about how many of the largest others are wanted.
	Count int
	// Unit has an entry for each column, or is nil for ones. It is 0 only for those in Keep.
	Unit []float64
	// OnlyNegative gives the positive entries the size 0.
	OnlyNegative bool
	// Shift and Scale, unless they are nil, make A the view that Center would return.
	Shift, Scale []float64
}

// AsSifter returns the Sifter for a, if a is one or is a centred view of one. That
// of a view fills in the Shift and the Scale itself.
func AsSifter(a Matrix) (Sifter, bool) {
	view, isView := a.(*centered)
	if !isView {
		s, ok := a.(Sifter)
		return s, ok
	}
	_, ok := view.a.(Sifter)
	return centeredSifter{view}, ok
}

type centeredSifter struct{ *centered }

func (c centeredSifter) Sift(dst, v [][]float64, s Sieve) []float64 {
	s.Shift, s.Scale = c.shift, c.scale
	return c.a.(Sifter).Sift(dst, v, s)
}
