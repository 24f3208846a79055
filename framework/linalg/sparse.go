package linalg

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Sparse is a matrix in compressed columns: column j has Value[k] in row
// Index[k], for k from Ptr[j] up to Ptr[j+1], with the rows ascending.
type Sparse struct {
	Rows, Cols int
	Ptr        []int
	Index      []int32
	Value      []float64
}

// FromTriplets returns the matrix with v[k] at (i[k], j[k]). Repeats are summed.
func FromTriplets(rows, cols int, i, j []int32, v []float64) *Sparse {
	// Bucketing by row and then transposing sorts both ways in linear time.
	t := &Sparse{Rows: cols, Cols: rows, Ptr: offsets(i, rows)}
	t.allocate(len(v))
	next := slices.Clone(t.Ptr)
	for k, row := range i {
		t.Index[next[row]] = j[k]
		t.Value[next[row]] = v[k]
		next[row]++
	}
	s := t.Transpose()
	s.sumRepeats()
	return s
}

// allocate makes Index and Value.
func (a *Sparse) allocate(entries int) {
	a.Index = make([]int32, entries)
	a.Value = make([]float64, entries)
}

// sumRepeats merges the neighbours in a column that have the same row.
func (a *Sparse) sumRepeats() {
	kept := 0
	for j := range a.Cols {
		from, to := a.Ptr[j], a.Ptr[j+1]
		a.Ptr[j] = kept
		for k := from; k < to; k++ {
			if kept > a.Ptr[j] && a.Index[kept-1] == a.Index[k] {
				a.Value[kept-1] += a.Value[k]
				continue
			}
			a.Index[kept] = a.Index[k]
			a.Value[kept] = a.Value[k]
			kept++
		}
	}
	a.Ptr[a.Cols] = kept
	a.Index = a.Index[:kept]
	a.Value = a.Value[:kept]
}

// offsets returns where each of n buckets starts once the keys are sorted.
func offsets(keys []int32, n int) []int {
	ptr := make([]int, n+1)
	for _, key := range keys {
		ptr[key+1]++
	}
	for i := range n {
		ptr[i+1] += ptr[i]
	}
	return ptr
}

// Validate returns the first way in which the fields break their contract.
func (a *Sparse) Validate() error {
	if a.Rows < 0 || a.Cols < 0 || len(a.Ptr) != a.Cols+1 {
		return fmt.Errorf("%d column offsets for a %d x %d matrix", len(a.Ptr), a.Rows, a.Cols)
	}
	if a.Ptr[0] != 0 || a.Ptr[a.Cols] != len(a.Index) || len(a.Index) != len(a.Value) || !slices.IsSorted(a.Ptr) {
		return errors.New("the column offsets do not rise from 0 to the number of indices and values")
	}
	blocks, size := split(a.Cols, len(a.Index), 1, manyBlocks)
	faults := make([]error, blocks)
	Parallel(blocks, JobFunc(func(b int) {
		from, to := span(b, size, a.Cols)
		faults[b] = a.validateColumns(from, to)
	}))
	return cmp.Or(faults...)
}

func (a *Sparse) validateColumns(from, to int) error {
	for j := from; j < to; j++ {
		last := int32(-1)
		for _, i := range a.Index[a.Ptr[j]:a.Ptr[j+1]] {
			if uint(i) >= uint(a.Rows) {
				return fmt.Errorf("row index %d in column %d is out of range for %d rows", i, j, a.Rows)
			}
			if i <= last {
				return fmt.Errorf("the row indices of column %d do not ascend", j)
			}
			last = i
		}
	}
	return nil
}

// Column returns the rows and values of column j, without copying.
func (a *Sparse) Column(j int) (rows []int32, values []float64) {
	from, to := a.Ptr[j], a.Ptr[j+1]
	return a.Index[from:to], a.Value[from:to]
}

// columnLength returns the number of entries in column j.
func (a *Sparse) columnLength(j int) int { return a.Ptr[j+1] - a.Ptr[j] }

// columnWithin is Column for the rows from top to bottom-1.
func (a *Sparse) columnWithin(j, top, bottom int) (rows []int32, values []float64) {
	rows, values = a.Column(j)
	from, _ := slices.BinarySearch(rows, int32(top))
	to, _ := slices.BinarySearch(rows, int32(bottom))
	return rows[from:to], values[from:to]
}

// Transpose returns the transpose, as a copy.
func (a *Sparse) Transpose() *Sparse {
	t := &Sparse{Rows: a.Cols, Cols: a.Rows, Ptr: offsets(a.Index, a.Rows)}
	t.allocate(len(a.Index))
	next := slices.Clone(t.Ptr)
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			t.Index[next[i]] = int32(j)
			t.Value[next[i]] = values[k]
			next[i]++
		}
	}
	return t
}

// Dims returns the numbers of rows and columns.
func (a *Sparse) Dims() (rows, cols int) { return a.Rows, a.Cols }

// Entries returns the number of stored entries.
func (a *Sparse) Entries() int { return len(a.Value) }

// T returns the transpose, as a view.
func (a *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// At returns one entry.
func (a *Sparse) At(i, j int) float64 {
	rows, values := a.Column(j)
	if k, ok := slices.BinarySearch(rows, int32(i)); ok {
		return values[k]
	}
	return 0
}

// SelectColumns implements Matrix.
func (a *Sparse) SelectColumns(index []int) Matrix {
	s := &Sparse{Rows: a.Rows, Cols: len(index), Ptr: make([]int, len(index)+1)}
	for k, j := range index {
		s.Ptr[k+1] = s.Ptr[k] + a.columnLength(j)
	}
	s.allocate(s.Ptr[s.Cols])
	for k, j := range index {
		rows, values := a.Column(j)
		copy(s.Index[s.Ptr[k]:], rows)
		copy(s.Value[s.Ptr[k]:], values)
	}
	return s
}

// SelectRows implements Matrix.
func (a *Sparse) SelectRows(index []int) Matrix {
	return a.Transpose().SelectColumns(index).(*Sparse).Transpose()
}
