package linalg

import "github.com/magma-opt/magma/framework/linalg/internal/kernel"

// Picker selects columns of one matrix again and again. Where the matrix is
// stored by rows, it copies each column once and keeps it. It is not safe for
// concurrent use.
type Picker interface {
	// SelectColumns is that of Matrix.
	SelectColumns(index []int) Matrix
	// MulVec is that of Matrix. It reads only the columns where x is not zero,
	// if they have all been selected before.
	MulVec(dst, x []float64)
}

// NewPicker returns a Picker of the columns of a.
func NewPicker(a Matrix) Picker {
	switch a := a.(type) {
	case stored[float64]:
		return newRowPicker(a.storage())
	case stored[uint8]:
		return newRowPicker(a.storage())
	case *centered:
		raw := NewPicker(a.a)
		return &centered{picked{a.a, raw}, a.shift, a.scale}
	}
	return a
}

// picked is a matrix that selects and multiplies through a Picker.
type picked struct {
	Matrix
	picker Picker
}

func (p picked) SelectColumns(index []int) Matrix { return p.picker.SelectColumns(index) }
func (p picked) MulVec(dst, x []float64)          { p.picker.MulVec(dst, x) }

type rowPicker[T kernel.Element] struct {
	a    *dense[T]
	kept dense[T] // a by columns, with nil for those not copied
	held int      // the number of columns copied
}

func newRowPicker[T kernel.Element](a *dense[T]) Picker {
	if a.order == ColMajor {
		return a
	}
	return &rowPicker[T]{a: a, kept: dense[T]{rows: a.rows, cols: a.cols, lines: make([][]T, a.cols), scale: a.scale}}
}

func (p *rowPicker[T]) SelectColumns(index []int) Matrix {
	// Start afresh before the copies grow to a large part of a large matrix.
	if p.held > max(p.a.cols/4, 3*len(index), (1<<23)/max(1, p.a.rows)) {
		clear(p.kept.lines)
		p.held = 0
	}
	var missing []int
	for _, j := range index {
		if p.kept.lines[j] == nil {
			missing = append(missing, j)
		}
	}
	for k, column := range p.a.transposed(missing) {
		p.kept.lines[missing[k]] = column
	}
	p.held += len(missing)
	return p.kept.SelectColumns(index)
}

func (p *rowPicker[T]) MulVec(dst, x []float64) {
	for j, w := range x {
		if w != 0 && p.kept.lines[j] == nil {
			p.a.MulVec(dst, x)
			return
		}
	}
	p.kept.MulVec(dst, x)
}
