package linalg

import "github.com/magma-opt/magma/framework/linalg/internal/kernel"

// KeepColumns returns a view of a for selecting columns again and again. Where
// a is stored by rows, the view copies each column once and keeps it, and its
// products with a vector read only those copies if they suffice. Unlike other
// matrices, it is not safe for concurrent use.
func KeepColumns(a Matrix) Matrix {
	switch view := a.(type) {
	case stored[float64]:
		return keep(a, view.storage())
	case stored[uint8]:
		return keep(a, view.storage())
	case *centered:
		return &centered{KeepColumns(view.a), view.shift, view.scale}
	}
	return a
}

type keeper[T kernel.Element] struct {
	*dense[T]
	kept dense[T] // the matrix by columns, with nil for those not copied
	held int      // the number of columns copied
}

func keep[T kernel.Element](whole Matrix, a *dense[T]) Matrix {
	if a.order == ColMajor {
		return whole
	}
	return &keeper[T]{dense: a, kept: dense[T]{rows: a.rows, cols: a.cols, lines: make([][]T, a.cols), scale: a.scale}}
}

func (a *keeper[T]) SelectColumns(index []int) Matrix {
	// Start afresh before the copies grow to a large part of a large matrix.
	if a.held > max(a.cols/5, 2*len(index), (1<<23)/max(1, a.rows)) {
		clear(a.kept.lines)
		a.held = 0
	}
	var missing []int
	for _, j := range index {
		if a.kept.lines[j] == nil {
			missing = append(missing, j)
		}
	}
	for k, column := range a.transposed(missing) {
		a.kept.lines[missing[k]] = column
	}
	a.held += len(missing)
	return a.kept.SelectColumns(index)
}

func (a *keeper[T]) covers(x []float64) bool {
	for j, w := range x {
		if w != 0 && a.kept.lines[j] == nil {
			return false
		}
	}
	return true
}

func (a *keeper[T]) MulVec(dst, x []float64) {
	if a.covers(x) {
		a.kept.MulVec(dst, x)
	} else {
		a.dense.MulVec(dst, x)
	}
}

func (a *keeper[T]) fuse(grad, r, x []float64) bool {
	return !a.covers(x) && a.dense.fuse(grad, r, x)
}
