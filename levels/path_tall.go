package levels

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// compressed is least squares with the rows of [A b] replaced by a triangular factor of
// their Gram matrix. It has the same f but for rounding, and at most n + 1 rows.
type compressed struct {
	level *linear.Level
	norms []float64 // of the columns of [A b]
}

// compress returns nil unless that pays over the given number of terms, which are like g.
func compress(l *linear.Level, g framework.Term, count int) *compressed {
	const (
		fewestRowsAColumn, mostColumns = 4, 1000
		// A Gram matrix costs about one pass for this many columns, and a term costs two.
		columnsAPass = 16
	)
	m := l.Linear()
	rows, n := m.A.Dims()
	isSparse := m.A.Entries() < fewestRowsAColumn*n*n
	if !m.IsQuadratic() || m.Intercept || rows < fewestRowsAColumn*n || isSparse || n > mostColumns || n > 2*count*columnsAPass {
		return nil
	}
	// With pivots, Cholesky's method stops where the rest of the matrix is rounding.
	gram, norms := m.UnitGram()
	order := make([]int, n+1)
	r, rank, _ := lapack64.Pstrf(gram.RawSymmetric(), order, linalg.Ridge/10, make([]float64, 2*(n+1)))
	data := make([]float64, max(rank, 1)*(n+1))
	for place, j := range order {
		for i := range min(rank, place+1) {
			data[j*rank+i] = r.Data[i*r.Stride+place] * norms[j]
		}
	}
	rank = max(rank, 1)
	small := linear.Model{A: linalg.NewDense(rank, n, data[:rank*n], linalg.ColMajor), B: data[rank*n:], Loss: linear.Squares{}}
	level, err := linear.NewLevel(small, g)
	c := &compressed{level: level, norms: norms}
	if err != nil || math.IsInf(c.reach(make([]float64, n)), 1) {
		return nil
	}
	return c
}

// doubt returns what rounding in the Gram matrix could add to the relative gap at x.
//
// Each entry is right to linalg.Ridge times the norms of its two columns. With S(x) the sum
// of |x_j| |a_j| and |b|, the tangent of f at x is then right to Ridge S(x) (S(x) + S(y))
// at any y, and at the solution S is at most |b| + reach F.
func (c *compressed) doubt(x []float64, objective float64) float64 {
	ofB := c.norms[len(x)]
	size := ofB
	for j, v := range x {
		size += math.Abs(v) * c.norms[j]
	}
	return linalg.Ridge * size * ((size+ofB)/cmp.Or(objective, 1) + c.reach(x))
}

// reach returns the most of the sum of |x_j| |a_j| for each unit of the term, or +Inf.
func (c *compressed) reach(x []float64) float64 {
	p, isPenalty := c.level.Linear().Term.(terms.Penalty)
	if !isPenalty || p.Slope != nil || p.Center != nil {
		return math.Inf(1)
	}
	p.L2, p.Lower, p.Upper = nil, nil, nil
	unbounded := 0.0
	return max(p.Gauge(c.norms[:len(x)], func(int) { unbounded = math.Inf(1) }), unbounded)
}
