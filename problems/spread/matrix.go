package spread

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// whole is what rank 0 knows of the matrix, by whichever blocks it is held.
type whole struct {
	leader     *Leader
	rows, cols int
	kind       tile.Kind
	counts     []int // of the entries in each column, if it is sparse
	store      store
}

// matrix returns the matrix whose blocks have just been read.
func (l *Leader) matrix() linalg.Matrix {
	b := l.block
	w := &whole{leader: l, rows: b.Rows, cols: b.Cols, kind: b.kind, counts: b.Counts}
	if b.ByRows {
		return w.tallOf(nil)
	}
	a := &wide{whole: w}
	a.byProducts = byProducts{a: a, entries: w.entriesOf(linalg.Sequence(w.cols))}
	return a
}

// entriesOf returns the number that the given columns store.
func (w *whole) entriesOf(columns []int) (entries int) {
	if w.kind != tile.Sparse {
		return w.rows * len(columns)
	}
	for _, j := range columns {
		entries += w.counts[j]
	}
	return entries
}

// subtract takes shift[j] from each entry of the given ascending columns, and sets it to 0.
// It leaves integers as they are, and sparse columns that are not full.
func (w *whole) subtract(columns []int, shift []float64) {
	columns = slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return w.kind == tile.Bytes || w.entriesOf([]int{j}) < w.rows })
	amounts := make([]float64, len(columns))
	for k, j := range columns {
		amounts[k], shift[j] = shift[j], 0
	}
	w.leader.ask(&request{op: opSubtract, args: [][]float64{wordsOf(columns...), amounts}})
	w.store.clear()
}

// byProducts is the methods of a linalg.Matrix that no solver of support levels leans on.
type byProducts struct {
	a       linalg.Matrix
	entries int
}

// general returns the matrix as one that is known by its products alone.
func (p byProducts) general() linalg.Matrix {
	return linalg.FromProducts(struct{ linalg.Products }{p.a})
}

func (p byProducts) Entries() int                         { return p.entries }
func (p byProducts) T() mat.Matrix                        { return mat.Transpose{Matrix: p.a} }
func (p byProducts) At(i, j int) float64                  { return p.general().At(i, j) }
func (p byProducts) SelectRows(index []int) linalg.Matrix { return p.general().SelectRows(index) }

// checkShape panics as the matrices of package linalg do, before the other ranks are involved.
func checkShape(a linalg.Matrix, rows, cols int) {
	if m, n := a.Dims(); m != rows || n != cols {
		panic(mat.ErrShape)
	}
}
