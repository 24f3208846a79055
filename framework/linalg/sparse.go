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
	t := &Sparse{Rows: cols, Cols: rows, Ptr: offsets(i, rows), Index: make([]int32, len(v)), Value: make([]float64, len(v))}
	next := slices.Clone(t.Ptr)
	for k, row := range i {
		t.Index[next[row]], t.Value[next[row]] = j[k], v[k]
		next[row]++
	}
	s := t.Transpose()
	kept := 0
	for col := range cols {
		from, to := s.Ptr[col], s.Ptr[col+1]
		s.Ptr[col] = kept
		for k := from; k < to; k++ {
			if kept > s.Ptr[col] && s.Index[kept-1] == s.Index[k] {
				s.Value[kept-1] += s.Value[k]
				continue
			}
			s.Index[kept], s.Value[kept] = s.Index[k], s.Value[k]
			kept++
		}
	}
	s.Ptr[cols], s.Index, s.Value = kept, s.Index[:kept], s.Value[:kept]
	return s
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
	blocks, size := split(a.Cols, len(a.Index), 1, 64)
	faults := make([]error, blocks)
	Parallel(blocks, JobFunc(func(b int) { faults[b] = a.validateColumns(b*size, min((b+1)*size, a.Cols)) }))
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

// columnWithin is Column for the rows from top to bottom-1.
func (a *Sparse) columnWithin(j, top, bottom int) (rows []int32, values []float64) {
	rows, values = a.Column(j)
	from, _ := slices.BinarySearch(rows, int32(top))
	to, _ := slices.BinarySearch(rows, int32(bottom))
	return rows[from:to], values[from:to]
}

// Transpose returns the transpose, as a copy.
func (a *Sparse) Transpose() *Sparse {
	t := &Sparse{Rows: a.Cols, Cols: a.Rows, Ptr: offsets(a.Index, a.Rows), Index: make([]int32, len(a.Index)), Value: make([]float64, len(a.Index))}
	next := slices.Clone(t.Ptr)
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			t.Index[next[i]], t.Value[next[i]] = int32(j), values[k]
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
		s.Ptr[k+1] = s.Ptr[k] + a.Ptr[j+1] - a.Ptr[j]
	}
	s.Index, s.Value = make([]int32, s.Ptr[s.Cols]), make([]float64, s.Ptr[s.Cols])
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
