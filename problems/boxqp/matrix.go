package boxqp

import (
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// symmetric returns q as an exactly symmetric sparse matrix.
func symmetric(q linalg.Matrix, triangle string) (*linalg.Sparse, error) {
	if triangle != "" && triangle != "upper" && triangle != "lower" {
		return nil, fmt.Errorf("the triangle is %q; it must be upper or lower", triangle)
	}
	if s, ok := q.(*linalg.Sparse); ok {
		if err := s.Validate(); err != nil {
			return nil, fmt.Errorf("the matrix Q is malformed: %w", err)
		}
	}
	if i, j, found := linalg.FindNonFinite(q, false); found {
		return nil, fmt.Errorf("the matrix Q has %v in row %d, column %d", q.At(i, j), i+1, j+1)
	}
	s, transposed := compress(q)
	if triangle == "" && isSymmetric(s) {
		return s, nil
	}
	t := s.Transpose()
	if transposed {
		s, t = t, s
	}
	// Single precision is the coarsest rounding that data commonly has.
	const rounding = 1e-6
	size := make([]float64, s.Cols)
	for i := range size {
		size[i] = math.Sqrt(math.Abs(s.At(i, i)))
	}
	return merge(s, t, func(i, j int, ij, ji float64) (float64, error) {
		switch {
		case triangle != "" && (triangle == "upper") == (i < j):
			return ij, nil
		case triangle != "":
			return ji, nil
		case math.Abs(ij-ji) > rounding*max(size[i]*size[j], math.Abs(ij)):
			return 0, fmt.Errorf("the matrix Q is not symmetric: it has %v in row %d, column %d and %v in row %[3]d, column %[2]d; "+
				"if it holds one triangle, say which with --triangle upper or --triangle lower", ij, i+1, j+1, ji)
		}
		return ij/2 + ji/2, nil
	})
}

// addRidge returns q + ridge I.
func addRidge(q *linalg.Sparse, ridge float64) *linalg.Sparse {
	n := q.Cols
	diagonal := &linalg.Sparse{Rows: n, Cols: n, Ptr: linalg.Sequence(n + 1), Index: make([]int32, n), Value: linalg.Filled(n, ridge)}
	for i := range diagonal.Index {
		diagonal.Index[i] = int32(i)
	}
	sum, _ := merge(q, diagonal, func(_, _ int, a, b float64) (float64, error) { return a + b, nil })
	return sum
}

// compress returns q or its transpose in compressed columns. A dense matrix with
// few zeros keeps them, and its memory: full columns take the dense kernels.
func compress(q linalg.Matrix) (s *linalg.Sparse, transposed bool) {
	if s, ok := q.(*linalg.Sparse); ok {
		return s, false
	}
	n, _ := q.Dims()
	var data []float64
	if dense, ok := q.(*linalg.Dense); ok {
		var order linalg.Order
		data, order = dense.Raw()
		transposed = order == linalg.RowMajor
	} else {
		data = make([]float64, n*n)
		for k := range data {
			data[k] = q.At(k%n, k/n)
		}
	}
	entries := linalg.Nonzeros(data)
	s = &linalg.Sparse{Rows: n, Cols: n, Ptr: make([]int, n+1)}
	full := entries > len(data)/2
	if full {
		s.Value, entries = data, len(data)
	}
	s.Index = make([]int32, 0, entries)
	for j := range n {
		for i, v := range data[j*n:][:n] {
			if full {
				s.Index = append(s.Index, int32(i))
			} else if v != 0 {
				s.Index, s.Value = append(s.Index, int32(i)), append(s.Value, v)
			}
		}
		s.Ptr[j+1] = len(s.Index)
	}
	return s, transposed
}

// isSymmetric reads s by columns, which meets the entries of each row in order.
func isSymmetric(s *linalg.Sparse) bool {
	next := slices.Clone(s.Ptr)
	for j := range s.Cols {
		rows, values := s.Column(j)
		for k, i := range rows {
			at := next[i]
			if at == s.Ptr[i+1] || int(s.Index[at]) != j || s.Value[at] != values[k] {
				return false
			}
			next[i]++
		}
	}
	return true
}

// merge combines the entries of a and b, on the union of their patterns.
func merge(a, b *linalg.Sparse, combine func(i, j int, a, b float64) (float64, error)) (*linalg.Sparse, error) {
	m := &linalg.Sparse{Rows: a.Rows, Cols: a.Cols, Ptr: make([]int, a.Cols+1), Index: make([]int32, 0, a.Entries()), Value: make([]float64, 0, a.Entries())}
	for j := range a.Cols {
		for ka, kb := a.Ptr[j], b.Ptr[j]; ka < a.Ptr[j+1] || kb < b.Ptr[j+1]; {
			ia, ib := int32(a.Rows), int32(a.Rows)
			if ka < a.Ptr[j+1] {
				ia = a.Index[ka]
			}
			if kb < b.Ptr[j+1] {
				ib = b.Index[kb]
			}
			var va, vb float64
			if ia <= ib {
				va, ka = a.Value[ka], ka+1
			}
			if ib <= ia {
				vb, kb = b.Value[kb], kb+1
			}
			v, err := combine(int(min(ia, ib)), j, va, vb)
			if err != nil {
				return nil, err
			}
			m.Index, m.Value = append(m.Index, min(ia, ib)), append(m.Value, v)
		}
		m.Ptr[j+1] = len(m.Index)
	}
	return m, nil
}
