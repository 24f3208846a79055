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
	if a.order == RowMajor {
		a.rowMoments(sum, squares, weights)
	} else {
		a.MulTransVec(sum, weightsOrOnes(weights, a.rows))
		blocks, size := split(a.cols, a.Entries(), lineFloats, someBlocks)
		Parallel(blocks, JobFunc(func(b int) {
			from, to := span(b, size, a.cols)
			for j := from; j < to; j++ {
				squares[j] = sumOfSquares(a.lines[j], weights)
			}
		}))
	}
	// A square takes the scale twice.
	a.rescale(squares)
	a.rescale(squares)
}

// rowMoments reads each row once. It leaves the squares without their scales.
func (a *dense[T]) rowMoments(sum, squares, weights []float64) {
	const leastRows = 64 // repay a block's own sums
	blocks, size := split(a.rows, a.Entries(), leastRows, fewBlocks)
	partial := make([]float64, 2*blocks*a.cols)
	Parallel(blocks, JobFunc(func(b int) {
		first := partial[2*b*a.cols:][:a.cols]
		second := partial[(2*b+1)*a.cols:][:a.cols]
		from, to := span(b, size, a.rows)
		for i := from; i < to; i += 4 {
			rows := quad(a.lines, i)
			weight := [4]float64{}
			for r := range min(4, a.rows-i) {
				weight[r] = 1
				if weights != nil {
					weight[r] = weights[i+r]
				}
				addWeightedSquares(second, weight[r], rows[r])
			}
			kernel.Axpy4(first, &weight, &rows, 0, a.cols)
		}
	}))
	for b := range blocks {
		Axpy(sum, 1, partial[2*b*a.cols:])
		Axpy(squares, 1, partial[(2*b+1)*a.cols:])
	}
	a.rescale(sum)
}

func addWeightedSquares[T kernel.Element](dst []float64, weight float64, row []T) {
	if weight == 1 {
		kernel.AddSquares(dst, row)
		return
	}
	for k, v := range row[:len(dst)] {
		dst[k] += weight * float64(v) * float64(v)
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
	blocks, size := split(a.Cols, 2*a.Entries(), lineFloats, manyBlocks) // Each entry goes into two sums.
	Parallel(blocks, JobFunc(func(b int) {
		from, to := span(b, size, a.Cols)
		for j := from; j < to; j++ {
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
		index := all[from:min(from+batch, len(all))]
		some := a.SelectColumns(index)
		if !peel(some).isStored() {
			some = formed(a, index)
		}
		first, second := WeightedMoments(some, weights)
		copy(sum[from:], first)
		copy(squares[from:], second)
	}
}
