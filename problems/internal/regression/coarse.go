package regression

import (
	"math/rand/v2"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Coarsen implements framework.Coarsener.
func (s *Squares) Coarsen(t *framework.Transfer) (framework.Level, error) {
	m, n := len(s.b), t.CoarseDim(s.cols)
	h := new(*s)
	h.cols, h.r, h.chain, h.work = n, make([]float64, m), append(slices.Clone(s.chain), t), nil
	for _, link := range h.chain {
		h.work = append(h.work, make([]float64, link.P.Rows))
	}
	if 8*m*n <= s.budget {
		h.a, h.chain, h.work = h.multiplyOut(), nil, nil
	}
	return h, nil
}

// prolong returns the weights of the columns of s.a for the variables x.
func (s *Squares) prolong(x []float64) []float64 {
	for k, t := range slices.Backward(s.chain) {
		t.Prolong(s.work[k], x)
		x = s.work[k]
	}
	return x
}

func (s *Squares) multiplyOut() linalg.Matrix {
	m := len(s.b)
	data, unit := make([]float64, m*s.cols), make([]float64, s.cols)
	var index []int
	var weight []float64
	for j := range unit {
		unit[j], index, weight = 1, index[:0], weight[:0]
		for i, w := range s.prolong(unit) {
			if w != 0 {
				index, weight = append(index, i), append(weight, w)
			}
		}
		unit[j] = 0
		s.a.SelectColumns(index).MulVec(data[j*m:][:m], weight)
	}
	return linalg.NewDense(m, s.cols, data, linalg.ColMajor)
}

// correlate sets dst = (a P)' v, for a made of rows of s.a.
func (s *Squares) correlate(dst []float64, a linalg.View, v []float64) {
	at := func(k int) []float64 {
		if k < len(s.work) {
			return s.work[k]
		}
		return dst
	}
	a.MulTransVec(at(0), v)
	for k, t := range s.chain {
		t.Adjoint(at(k+1), at(k))
	}
}

// Structure implements framework.Structured. The sketch sums bands of rows with
// random signs, which keeps inner products on average and costs one pass.
func (s *Squares) Structure(uses framework.Uses) framework.Structure {
	structure := framework.Structure{Size: s.cols}
	if !uses.Sketch {
		return structure
	}
	m, columns := s.a.Dims()
	bands, signs := min(m, 64), make([]float64, m)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range signs {
		signs[i] = float64(2*rng.IntN(2) - 1)
	}
	data, sums := make([]float64, bands*s.cols), make([]float64, s.cols)
	for k := range bands {
		from, to := k*m/bands, (k+1)*m/bands
		s.correlate(sums, linalg.Slice(s.a, from, to, 0, columns), signs[from:to])
		for j, v := range sums {
			data[j*bands+k] = v
		}
	}
	structure.Sketch = linalg.NewDense(bands, s.cols, data, linalg.ColMajor)
	return structure
}
