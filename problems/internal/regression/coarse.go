package regression

import (
	"math/rand/v2"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// coarse is the same problem with the dictionary A P, and the error block
// carried unchanged. While A P would be dearer to hold than A (eight times so
// for each column, if A is 8-bit), it stays a product.
type coarse struct {
	squares
	chain  []*framework.Transfer // between the columns of a and the variables
	work   [][]float64           // a vector at the fine end of each
	budget int                   // bytes that one explicit dictionary may take
}

// Coarsen implements framework.Coarsener.
func (l *Level) Coarsen(t *framework.Transfer) (framework.Level, error) {
	stored := l.a.Entries()
	if _, small := l.a.(*linalg.Bytes); !small {
		stored *= 8
	}
	finest := &coarse{squares: l.squares, budget: min(stored, max(stored/8, 32<<20))}
	return finest.Coarsen(t)
}

// Coarsen implements framework.Coarsener.
func (c *coarse) Coarsen(t *framework.Transfer) (framework.Level, error) {
	m, n := len(c.b), t.CoarseDim(c.cols)
	h := &coarse{squares: c.squares, chain: append(slices.Clone(c.chain), t), budget: c.budget}
	h.cols, h.r = n, make([]float64, m)
	for _, link := range h.chain {
		h.work = append(h.work, make([]float64, link.P.Rows))
	}
	if 8*m*n <= c.budget {
		h.a, h.chain, h.work = h.multiplyOut(), nil, nil
	}
	return h, nil
}

// prolong returns the weights of the columns of c.a for the variables x.
func (c *coarse) prolong(x []float64) []float64 {
	for k, t := range slices.Backward(c.chain) {
		t.Prolong(c.work[k], x)
		x = c.work[k]
	}
	return x
}

func (c *coarse) multiplyOut() linalg.Matrix {
	m := len(c.b)
	data, unit := make([]float64, m*c.cols), make([]float64, c.cols)
	var index []int
	var weight []float64
	for j := range unit {
		unit[j], index, weight = 1, index[:0], weight[:0]
		for i, w := range c.prolong(unit) {
			if w != 0 {
				index, weight = append(index, i), append(weight, w)
			}
		}
		unit[j] = 0
		c.a.SelectColumns(index).MulVec(data[j*m:][:m], weight)
	}
	return linalg.NewDense(m, c.cols, data, linalg.ColMajor)
}

// Eval implements framework.Level.
func (c *coarse) Eval(grad, x []float64) float64 {
	weights, e := c.prolong(x[:c.cols]), x[c.cols:]
	f := c.eval(c.a, nil, c.r, weights, e)
	if grad != nil {
		c.correlate(grad[:c.cols], c.a, c.r)
		copy(grad[c.cols:], c.r)
	}
	return f
}

// correlate sets dst = (a P)' v, for a made of rows of c.a.
func (c *coarse) correlate(dst []float64, a linalg.View, v []float64) {
	at := func(k int) []float64 {
		if k < len(c.work) {
			return c.work[k]
		}
		return dst
	}
	a.MulTransVec(at(0), v)
	for k, t := range c.chain {
		t.Adjoint(at(k+1), at(k))
	}
}

// Structure implements framework.Structured.
func (l *Level) Structure(uses framework.Uses) framework.Structure {
	return (&coarse{squares: l.squares}).Structure(uses)
}

// Structure implements framework.Structured. The sketch sums bands of rows with
// random signs, which keeps inner products on average and costs one pass.
func (c *coarse) Structure(uses framework.Uses) framework.Structure {
	s := framework.Structure{Size: c.cols}
	if !uses.Sketch {
		return s
	}
	m, columns := c.a.Dims()
	bands, signs := min(m, 64), make([]float64, m)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range signs {
		signs[i] = float64(2*rng.IntN(2) - 1)
	}
	data, sums := make([]float64, bands*c.cols), make([]float64, c.cols)
	for k := range bands {
		from, to := k*m/bands, (k+1)*m/bands
		c.correlate(sums, linalg.Slice(c.a, from, to, 0, columns), signs[from:to])
		for j, v := range sums {
			data[j*bands+k] = v
		}
	}
	s.Sketch = linalg.NewDense(bands, c.cols, data, linalg.ColMajor)
	return s
}
