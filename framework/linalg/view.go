package linalg

// View is the products with a part of a matrix.
type View interface {
	MulVec(dst, x []float64)
	MulTransVec(dst, v []float64)
}

// Slice returns rows i to k-1 and columns j to l-1 of a. No entry is copied.
func Slice(a Matrix, i, k, j, l int) View {
	switch a := a.(type) {
	case stored[float64]:
		return a.storage().slice(i, k, j, l)
	case stored[uint8]:
		return a.storage().slice(i, k, j, l)
	case *centered:
		return &centered{viewed{a.a, Slice(a.a, i, k, j, l)}, a.shift[j:l], a.scale[j:l]}
	case sparseKeeper:
		return Slice(a.Sparse, i, k, j, l)
	case *Sparse:
		b := &band{first: int32(i), rows: make([][]int32, l-j), values: make([][]float64, l-j)}
		for c := range b.rows {
			b.rows[c], b.values[c] = a.columnWithin(j+c, i, k)
		}
		return b
	}
	rows, cols := a.Dims()
	return part{whole: a, rows: Sequence(k)[i:], cols: Sequence(l)[j:], height: rows, width: cols}
}

func (a *dense[T]) slice(i, k, j, l int) *dense[T] {
	s := &dense[T]{rows: k - i, cols: l - j, order: a.order}
	if a.scale != nil {
		s.scale = a.scale[j:l]
	}
	if a.order == ColMajor {
		i, k, j, l = j, l, i, k
	}
	s.lines = make([][]T, k-i)
	for n, line := range a.lines[i:k] {
		s.lines[n] = line[j:l]
	}
	return s
}

// viewed lets a View stand under the products of a centred matrix.
type viewed struct {
	Matrix
	view View
}

func (v viewed) MulVec(dst, x []float64)      { v.view.MulVec(dst, x) }
func (v viewed) MulTransVec(dst, r []float64) { v.view.MulTransVec(dst, r) }

// band is a run of each of some sparse columns.
type band struct {
	first  int32
	rows   [][]int32
	values [][]float64
}

func (b *band) MulVec(dst, x []float64) {
	clear(dst)
	for j, w := range x {
		if w != 0 {
			for k, i := range b.rows[j] {
				dst[i-b.first] += w * b.values[j][k]
			}
		}
	}
}

func (b *band) MulTransVec(dst, v []float64) {
	for j, rows := range b.rows {
		sum := 0.0
		for k, i := range rows {
			sum += b.values[j][k] * v[i-b.first]
		}
		dst[j] = sum
	}
}
