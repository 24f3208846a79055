package linalg

import "math"

// Thin returns a dense matrix that is nearly all zeros as a sparse one, and any other as
// it is. Counts of words and codes of categories often come in dense files.
func Thin(a Matrix) Matrix {
	var s *Sparse
	switch a := a.(type) {
	case stored[float64]:
		s = a.storage().thin()
	case stored[uint8]:
		s = a.storage().thin()
	}
	if s == nil {
		return a
	}
	return s
}

// thinShare is the inverse of the density under which sparse columns are faster.
const thinShare = 10

// seemsThin reports whether a sample of the entries is nearly all zeros.
func (a *dense[T]) seemsThin() bool {
	const (
		samples  = 512
		smallest = 1 << 16 // entries; a smaller matrix is fast as it is
		margin   = 2       // for the error of the sample
	)
	if a.Entries() < smallest {
		return false
	}
	nonzeros := 0
	for k := range samples {
		line := a.lines[k*len(a.lines)/samples]
		// Multiples of the golden ratio spread evenly, and in step with no pattern.
		_, place := math.Modf(float64(k) * math.Phi)
		if line[int(place*float64(len(line)))] != 0 {
			nonzeros++
		}
	}
	return margin*thinShare*nonzeros < samples
}

// thin returns nil if a is too full.
func (a *dense[T]) thin() *Sparse {
	if !a.seemsThin() {
		return nil
	}
	s := &Sparse{Rows: len(a.lines[0]), Cols: len(a.lines), Ptr: make([]int, 1, len(a.lines)+1)}
	for k, line := range a.lines {
		for i, v := range line {
			if v == 0 {
				continue
			}
			column := k
			if a.order == RowMajor {
				column = i
			}
			s.Index = append(s.Index, int32(i))
			s.Value = append(s.Value, float64(v)*a.scaleOf(column))
		}
		s.Ptr = append(s.Ptr, len(s.Index))
		if len(s.Index) > a.Entries()/thinShare {
			return nil
		}
	}
	if a.order == RowMajor {
		return s.Transpose()
	}
	return s
}
