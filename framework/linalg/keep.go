package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// KeepColumns returns a view of a for selecting columns again and again. Where
// a is stored by rows or not at all, the view forms each column once and keeps it.
// A selection that would copy much of a large matrix is a view in turn. Unlike other
// matrices, the view is not safe for concurrent use.
func KeepColumns(a Matrix) Matrix {
	switch view := a.(type) {
	case *keeper[float64], *keeper[uint8], sparseKeeper:
		return a
	case stored[float64]:
		return keep(a, view.storage())
	case stored[uint8]:
		return keep(a, view.storage())
	case *Sparse:
		if tooLargeToCopy(view.Entries(), view.Entries(), sparseEntryBytes) {
			return sparseKeeper{view}
		}
	case *centered:
		return &centered{KeepColumns(view.a), view.shift, view.scale}
	case *implicit:
		rows, cols := view.Dims()
		return &implicit{Products: view.Products, kept: newColumnStore[float64](rows, cols, nil)}
	}
	return a
}

const (
	sparseEntryBytes = 12 // a value and its row
	// spareBytes may always be spent on copies.
	spareBytes = 40 << 20
)

// tooLargeToCopy reports whether some entries of a matrix would add much to its memory.
func tooLargeToCopy(some, all, bytesEach int) bool {
	const share = 8 // Copies may take an eighth of the matrix, beyond spareBytes.
	return some > all/share+spareBytes/bytesEach
}

// columnStore holds the columns of a matrix that have been asked for.
type columnStore[T kernel.Element] struct {
	dense[T]     // with nil for the others
	held     int // their number
}

func newColumnStore[T kernel.Element](rows, cols int, scale []float64) *columnStore[T] {
	return &columnStore[T]{dense: dense[T]{rows: rows, cols: cols, lines: make([][]T, cols), scale: scale}}
}

// selectColumns calls form for those that it does not hold.
func (s *columnStore[T]) selectColumns(index []int, form func(missing []int) [][]T) Matrix {
	missing := s.missing(index)
	if tooLargeToCopy((s.held+len(missing))*s.rows, s.Entries(), kernel.SizeOf[T]()) {
		s.keepOnly(index)
	}
	columns := form(missing)
	for k, column := range columns {
		s.lines[missing[k]] = column
	}
	s.held += len(missing)
	return s.SelectColumns(index)
}

func (s *columnStore[T]) missing(index []int) (missing []int) {
	for _, j := range index {
		if s.lines[j] == nil {
			missing = append(missing, j)
		}
	}
	return missing
}

func (s *columnStore[T]) keepOnly(index []int) {
	wanted := choose(s.lines, index)
	clear(s.lines)
	for k, j := range index {
		s.lines[j] = wanted[k]
	}
	s.held = len(index) - len(s.missing(index))
}

// covers reports whether the store has every column that x uses.
func (s *columnStore[T]) covers(x []float64) bool {
	for j, w := range x {
		if w != 0 && s.lines[j] == nil {
			return false
		}
	}
	return true
}

// keeper is KeepColumns of a dense matrix that is stored by rows. Its products with a
// vector read only the kept columns, if they suffice.
type keeper[T kernel.Element] struct {
	*dense[T]
	kept *columnStore[T]
}

func keep[T kernel.Element](whole Matrix, a *dense[T]) Matrix {
	if a.order == ColMajor {
		return whole
	}
	return &keeper[T]{dense: a, kept: newColumnStore[T](a.rows, a.cols, a.scale)}
}

func (a *keeper[T]) SelectColumns(index []int) Matrix {
	if tooLargeToCopy(len(index)*a.rows, a.Entries(), kernel.SizeOf[T]()) {
		a.kept.keepOnly(nil)
		return newSelection(a.dense, index, len(index)*a.rows)
	}
	return a.kept.selectColumns(index, a.transposed)
}

func (a *keeper[T]) MulVec(dst, x []float64) {
	if a.kept.covers(x) {
		a.kept.MulVec(dst, x)
	} else {
		a.dense.MulVec(dst, x)
	}
}

func (a *keeper[T]) fuse(grad, r, x []float64) bool {
	if a.kept.covers(x) { // Then A x is cheap, and one pass saves nothing.
		return false
	}
	return a.dense.fuse(grad, r, x)
}

// sparseKeeper is KeepColumns of a large sparse matrix.
type sparseKeeper struct{ *Sparse }

func (a sparseKeeper) SelectColumns(index []int) Matrix {
	entries := 0
	for _, j := range index {
		entries += a.columnLength(j)
	}
	if tooLargeToCopy(entries, a.Entries(), sparseEntryBytes) {
		return newSelection(a.Sparse, index, entries)
	}
	return a.Sparse.SelectColumns(index)
}

// selection is some columns of a stored matrix, left where they are.
type selection struct {
	part
	a       Matrix
	entries int
}

func newSelection(a Matrix, index []int, entries int) *selection {
	rows, cols := a.Dims()
	columns := part{whole: a, cols: append([]int{}, index...), height: rows, width: cols}
	return &selection{part: columns, a: a, entries: entries}
}

func (s *selection) Entries() int        { return s.entries }
func (s *selection) T() mat.Matrix       { return mat.Transpose{Matrix: s} }
func (s *selection) At(i, j int) float64 { return s.a.At(i, s.cols[j]) }

func (s *selection) SelectColumns(index []int) Matrix {
	return KeepColumns(s.a).SelectColumns(choose(s.cols, index))
}

func (s *selection) SelectRows(index []int) Matrix {
	return s.a.SelectRows(index).SelectColumns(s.cols)
}
