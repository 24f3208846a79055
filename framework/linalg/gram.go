package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Gram sets dst[j][k] to the inner product of columns j and k of a, for every
// pair with j >= from or k >= from. The leading block is left alone, so a Gram
// matrix can grow. Products of 8-bit columns are summed exactly.
func Gram(dst [][]float64, a Matrix, from int) { WeightedGram(dst, a, nil, from) }

// WeightedGram is Gram with a weight on each row: A' diag(weights) A. No weight is
// negative, and nil weights are ones. A row of weight 0 costs nothing.
func WeightedGram(dst [][]float64, a Matrix, weights []float64, from int) {
	if _, n := a.Dims(); len(dst) != n {
		panic(mat.ErrShape)
	}
	if from == len(dst) {
		return
	}
	lowerGram(dst, a, weights, from)
	mirrorLower(dst, from)
}

// mirrorLower copies the rows from the given one into the columns, across the diagonal.
func mirrorLower(dst [][]float64, from int) {
	const band = 32 // rows that stay in the cache while their columns are read
	for top := from; top < len(dst); top += band {
		bottom := min(top+band, len(dst))
		for k := range bottom {
			for j := max(top, k+1); j < bottom; j++ {
				dst[k][j] = dst[j][k]
			}
		}
	}
}

// ownGram is a matrix of one's own that has a Gram matrix without giving out its columns.
type ownGram interface {
	WeightedGram(dst [][]float64, weights, shift, scale []float64, from int)
}

// lowerGram fills dst[j][k] for j >= from and k <= j.
func lowerGram(dst [][]float64, a Matrix, weights []float64, from int) {
	l := peel(a)
	if own, ok := l.raw.(ownGram); ok {
		own.WeightedGram(dst, weights, l.shift, l.scale, from)
		return
	}
	l = l.stored()
	// Each kind of storage has a fast way, which may decline, and one that always works.
	switch raw := l.raw.(type) {
	case *Sparse:
		done := l.correctedGram(dst, weights, from, func() { l.sparseGram(dst, weights, from) })
		if !done {
			l.farSparseGram(dst, a, weights, from)
		}
	case *dense[float64]:
		done := false
		if weights == nil && raw.order == ColMajor {
			done = l.correctedGram(dst, nil, from, func() { raw.gram(dst, from, false) })
		}
		if !done {
			streamedGram(dst, raw, l, weights, from)
		}
	case *dense[uint8]:
		done := l.byteGram(dst, raw, weights, from)
		if !done {
			streamedGram(dst, raw, l, weights, from)
		}
	}
}

// byteGram sums in integers, which it can if the weights only select rows.
func (l layers) byteGram(dst [][]float64, raw *dense[uint8], weights []float64, from int) bool {
	rows := curvedRows(weights, l.rows)
	weight, isCommon := commonWeight(weights, rows)
	if !isCommon {
		return false
	}
	if len(rows) < l.rows {
		raw = raw.SelectRows(rows).(*dense[uint8])
	}
	l.raw = raw
	l.rows = len(rows)
	if raw.order == RowMajor && tooLargeToCopy(l.rows*l.cols, raw.Entries(), 1) {
		return false
	}
	if raw.order == RowMajor {
		raw = raw.SelectColumns(l.places()).(*dense[uint8])
		l.raw, l.index = raw, nil
	}
	done := l.correctedGram(dst, nil, from, func() { raw.gram(dst, from, false) })
	if done && weight != 1 {
		for j := from; j < l.cols; j++ {
			floats.Scale(weight, dst[j][:j+1])
		}
	}
	return done
}

// commonWeight returns the weight of the given rows, if they all have the same.
func commonWeight(weights []float64, rows []int) (weight float64, ok bool) {
	if weights == nil || len(rows) == 0 {
		return 1, true
	}
	weight = weights[rows[0]]
	for _, i := range rows {
		if weights[i] != weight {
			return 0, false
		}
	}
	return weight, true
}

// curvedRows lists the rows whose weight is not 0.
func curvedRows(weights []float64, count int) []int {
	if weights == nil {
		return Sequence(count)
	}
	rows := make([]int, 0, Nonzeros(weights))
	for i, w := range weights {
		if w != 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// isFarFromZero reports whether the shifts are large beside the spreads of the columns,
// given their raw moments and the total weight.
func (l layers) isFarFromZero(sums, squares []float64, total float64) bool {
	// The limits, in units of a column's spread, for any one column and on average.
	const farthest, usual = 20, 5
	worst, all := 0.0, 0.0
	for j, mu := range l.shift {
		offset := total * mu * mu
		if offset > 0 && l.scale[j] != 0 {
			loss := offset / max(0, squares[j]-2*mu*sums[j]+offset) // (shift / spread)^2
			worst = max(worst, loss)
			all += loss
		}
	}
	return worst > farthest*farthest || all > usual*usual*float64(l.cols)
}

// correctedGram calls rawGram for the stored columns, and then allows for centring.
// That multiplies the rounding errors by the square of shift over spread, and once
// those pass Ridge, dependent columns make the result indefinite. So if columns lie
// far from 0 it does nothing, and returns false.
func (l layers) correctedGram(dst [][]float64, weights []float64, from int, rawGram func()) bool {
	if l.shift == nil {
		rawGram()
		return true
	}
	sums, squares := l.rawMoments(weights)
	total := totalWeight(weights, l.rows)
	if l.isFarFromZero(sums, squares, total) {
		return false
	}
	rawGram()
	for j := from; j < l.cols; j++ {
		row := dst[j][:j+1]
		Axpy(row, -l.shift[j], sums)
		Axpy(row, total*l.shift[j]-sums[j], l.shift)
		for k, s := range l.scale[:len(row)] {
			row[k] *= l.scale[j] * s
		}
	}
	return true
}
