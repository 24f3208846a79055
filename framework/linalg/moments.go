package linalg

import "github.com/magma-opt/magma/framework/linalg/internal/kernel"

// ColumnMoments returns the sum and the sum of squares of each column.
func ColumnMoments(a Matrix) (sum, squares []float64) { return WeightedMoments(a, nil) }

// WeightedMoments is ColumnMoments with a weight on each row. Nil weights are ones.
func WeightedMoments(a Matrix, weights []float64) (sum, squares []float64) {
	l := peel(a)
	sum, squares = l.rawMoments(weights)
	total := totalWeight(weights, l.rows)
	for j, mu := range l.shift {
		shifted := sum[j] - total*mu
		squares[j] = max(0, squares[j]-mu*(sum[j]+shifted)) * l.scale[j] * l.scale[j]
		sum[j] = shifted * l.scale[j]
	}
	return sum, squares
}

// rawMoments leaves out the centring.
func (l layers) rawMoments(weights []float64) (sum, squares []float64) {
	_, cols := l.raw.Dims()
	sum, squares = make([]float64, cols), make([]float64, cols)
	switch a := l.raw.(type) {
	case *dense[float64]:
		a.moments(sum, squares, weights)
	case *dense[uint8]:
		a.moments(sum, squares, weights)
	case *Sparse:
		a.moments(sum, squares, weights)
	default:
		ownMoments(sum, squares, a, weights)
	}
	if l.index != nil {
		return choose(sum, l.index), choose(squares, l.index)
	}
	return sum, squares
}

func (a *dense[T]) moments(sum, squares, weights []float64) {
	a.MulTransVec(sum, weightsOrOnes(weights, a.rows))
	blocks, size := split(a.cols, a.Entries(), 8, 16)
	Parallel(blocks, JobFunc(func(b int) {
		from, to := b*size, min((b+1)*size, a.cols)
		if a.order == RowMajor {
			a.addRowSquares(squares[from:to], from, weights)
		}
		for j := from; j < to; j++ {
			if a.order == ColMajor {
				squares[j] = sumOfSquares(a.lines[j], weights)
			}
			squares[j] *= a.scaleOf(j) * a.scaleOf(j)
		}
	}))
}

func (a *dense[T]) addRowSquares(dst []float64, from int, weights []float64) {
	for i, row := range a.lines {
		if weights == nil || weights[i] == 1 {
			kernel.AddSquares(dst, row[from:])
			continue
		}
		for k, v := range row[from:][:len(dst)] {
			dst[k] += weights[i] * float64(v) * float64(v)
		}
	}
}

func sumOfSquares[T kernel.Element](line []T, weights []float64) (sum float64) {
	if weights == nil {
		return kernel.SumOfSquares(line)
	}
	for i, w := range weights[:len(line)] {
		sum += w * float64(line[i]) * float64(line[i])
	}
	return sum
}

func (a *Sparse) moments(sum, squares, weights []float64) {
	blocks, size := split(a.Cols, 2*a.Entries(), 8, 64)
	Parallel(blocks, JobFunc(func(b int) {
		for j := b * size; j < min((b+1)*size, a.Cols); j++ {
			rows, values := a.Column(j)
			var first, second float64
			for k, v := range values {
				weighted := v
				if weights != nil {
					weighted *= weights[rows[k]]
				}
				first += weighted
				second += weighted * v
			}
			sum[j], squares[j] = first, second
		}
	}))
}

// ownMoments asks a matrix of the user's own, or else forms a few columns at a time.
func ownMoments(sum, squares []float64, a Matrix, weights []float64) {
	const batch = 64
	var own Products = a
	if view, ok := a.(*implicit); ok {
		own = view.Products
		a = FromProducts(own) // These columns are not worth keeping.
	}
	if s, ok := own.(Summarizer); ok {
		s.Moments(sum, squares, weights)
		return
	}
	all := Sequence(len(sum))
	for from := 0; from < len(all); from += batch {
		some := a.SelectColumns(all[from:min(from+batch, len(all))])
		if !peel(some).isStored() {
			some = formed(a, all[from:min(from+batch, len(all))])
		}
		first, second := WeightedMoments(some, weights)
		copy(sum[from:], first)
		copy(squares[from:], second)
	}
}
