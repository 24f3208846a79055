package linalg

import (
	"math"
	"slices"
)

// Counts of words and codes of categories often come in dense files. The vector kernels
// pass over such a matrix fast enough, but a Gram matrix gains much from the zeros.

// thinShare is the inverse of the density under which sparse columns are faster.
const thinShare = 10

// isThin reports whether a sample of the entries is nearly all zeros.
func (a *dense[T]) isThin() bool {
	const samples, smallest = 512, 1 << 16
	if a.Entries() < smallest {
		return false
	}
	nonzeros := 0
	for k := range samples {
		line := a.lines[k*len(a.lines)/samples]
		_, place := math.Modf(float64(k) * math.Phi)
		if line[int(place*float64(len(line)))] != 0 {
			nonzeros++
		}
	}
	return 2*thinShare*nonzeros < samples
}

// compressed returns a matrix stored by columns as a sparse one, or else as it is if these
// columns turn out to be too full, or the copy too large.
func (a *dense[T]) compressed() Matrix {
	limit := min(a.Entries()/thinShare*2, spareBytes/sparseEntryBytes)
	s := &Sparse{Rows: a.rows, Cols: a.cols, Ptr: make([]int, 1, a.cols+1)}
	rows := make([]int32, a.rows)
	for j, line := range a.lines {
		count := 0
		for i, v := range line {
			rows[count] = int32(i)
			if v != 0 {
				count++
			}
		}
		if len(s.Index)+count > limit {
			return a
		}
		if j == a.cols/8 { // The columns so far show how much room the rest will need.
			s.Index, s.Value = slices.Grow(s.Index, min(limit, 8*len(s.Index))), slices.Grow(s.Value, min(limit, 8*len(s.Index)))
		}
		s.Index = append(s.Index, rows[:count]...)
		for _, i := range rows[:count] {
			s.Value = append(s.Value, float64(line[i])*a.scaleOf(j))
		}
		s.Ptr = append(s.Ptr, len(s.Index))
	}
	return s
}
