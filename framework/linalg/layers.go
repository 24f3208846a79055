package linalg

// layers is a matrix with its views peeled off, for the operations that read the
// storage itself. Column j is (column index[j] of raw - shift[j]) scale[j].
type layers struct {
	raw          Matrix    // a *dense, a *Sparse, or a matrix of the user's own
	index        []int     // nil for all
	shift, scale []float64 // nil without centring
	rows, cols   int
}

func peel(a Matrix) (l layers) {
	l.rows, l.cols = a.Dims()
	if c, ok := a.(*centered); ok {
		l.shift, l.scale = c.shift, c.scale
		a = c.a
	}
	if s, ok := a.(*selection); ok {
		l.index = s.cols
		a = s.a
	}
	switch a := a.(type) {
	case stored[float64]:
		l.raw = a.storage()
	case stored[uint8]:
		l.raw = a.storage()
	case sparseKeeper:
		l.raw = a.Sparse
	default:
		l.raw = a
	}
	return l
}

// place returns the column of raw that column j comes from.
func (l *layers) place(j int) int {
	if l.index == nil {
		return j
	}
	return l.index[j]
}

// places returns all of those columns.
func (l layers) places() []int {
	if l.index == nil {
		return Sequence(l.cols)
	}
	return l.index
}

// isStored reports whether raw is of this package's types.
func (l layers) isStored() bool {
	switch l.raw.(type) {
	case *dense[float64], *dense[uint8], *Sparse:
		return true
	}
	return false
}

// stored returns l itself or, if raw is the user's own, l over a copy.
func (l layers) stored() layers {
	if l.isStored() {
		return l
	}
	inner := peel(l.raw.SelectColumns(Sequence(l.cols)))
	if !inner.isStored() || inner.shift != nil {
		inner = layers{raw: formed(l.raw, Sequence(l.cols))}
	}
	l.raw, l.index = inner.raw, inner.index
	return l
}

// sparseColumn sets dst to column j, subtracting before it scales. raw must be sparse.
func (l layers) sparseColumn(dst []float64, j int) {
	clear(dst)
	l.raw.(*Sparse).addColumn(dst, 1, l.place(j))
	for i := range dst {
		dst[i] = (dst[i] - l.shift[j]) * l.scale[j]
	}
}

// totalWeight returns the sum of the weights of some rows, which are ones if nil.
func totalWeight(weights []float64, rows int) (total float64) {
	if weights == nil {
		return float64(rows)
	}
	for _, w := range weights {
		total += w
	}
	return total
}

func weightsOrOnes(weights []float64, rows int) []float64 {
	if weights == nil {
		return Filled(rows, 1)
	}
	return weights
}
