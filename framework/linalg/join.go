package linalg

import "github.com/magma-opt/magma/framework/linalg/internal/kernel"

// JoinColumns returns the matrices side by side. There must be one at least, and all
// must be *Dense, all *Bytes or all *Sparse, or what SelectColumns made of those. Dense
// columns that are stored by column are shared, not copied.
func JoinColumns(parts []Matrix) Matrix {
	rows, _ := parts[0].Dims()
	for _, part := range parts {
		_, cols := part.Dims()
		checkShape(part, rows, cols)
	}
	switch parts[0].(type) {
	case stored[float64]:
		return joinDense[float64](parts, rows)
	case stored[uint8]:
		return joinDense[uint8](parts, rows)
	}
	return joinSparse(parts, rows)
}

func joinDense[T kernel.Element](parts []Matrix, rows int) Matrix {
	joined := &dense[T]{rows: rows}
	isScaled := false
	for _, part := range parts {
		a := part.(stored[T]).storage()
		if a.order == RowMajor {
			joined.lines = append(joined.lines, a.transposed(Sequence(a.cols))...)
		} else {
			joined.lines = append(joined.lines, a.lines...)
		}
		for j := range a.cols {
			joined.scale = append(joined.scale, a.scaleOf(j))
		}
		isScaled = isScaled || a.scale != nil
	}
	joined.cols = len(joined.lines)
	if !isScaled {
		joined.scale = nil
	}
	return joined
}

func joinSparse(parts []Matrix, rows int) Matrix {
	entries := 0
	for _, part := range parts {
		entries += part.Entries()
	}
	joined := &Sparse{Rows: rows, Ptr: []int{0}, Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)}
	for _, part := range parts {
		a := part.(*Sparse)
		for _, end := range a.Ptr[1:] {
			joined.Ptr = append(joined.Ptr, len(joined.Index)+end)
		}
		joined.Index = append(joined.Index, a.Index...)
		joined.Value = append(joined.Value, a.Value...)
	}
	joined.Cols = len(joined.Ptr) - 1
	return joined
}
