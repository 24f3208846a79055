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
	m := l.Linear()
	if !compressionPays(m, count) {
		return nil
	}
	small, norms := triangularModel(m)
	level, err := linear.NewLevel(small, g)
	if err != nil {
		return nil
	}
	c := &compressed{level: level, norms: norms}
	if math.IsInf(c.reach(make([]float64, level.Dim())), 1) {
		return nil
	}
	return c
}

func compressionPays(m *linear.Model, terms int) bool {
	const (
		fewestRowsAColumn, mostColumns = 4, 1000
		// A Gram matrix costs about one pass for this many columns, and a term costs two.
		columnsAPass, passesATerm = 16, 2
	)
	rows, n := m.A.Dims()
	isTall := rows >= fewestRowsAColumn*n && m.A.Entries() >= fewestRowsAColumn*n*n
	isCheap := n <= mostColumns && n <= passesATerm*terms*columnsAPass
	return m.IsQuadratic() && !m.Intercept && isTall && isCheap
}

// triangularModel returns least squares on the factor of [A b], and the norms of those columns.
func triangularModel(m *linear.Model) (small linear.Model, norms []float64) {
	// With pivots, Cholesky's method stops where the rest of the matrix is rounding.
	const rounding = linalg.Ridge / 10
	_, n := m.A.Dims()
	gram, norms := m.UnitGram()
	order := make([]int, n+1)
	work := make([]float64, 2*(n+1))
	r, rank, _ := lapack64.Pstrf(gram.RawSymmetric(), order, rounding, work)
	rows := max(rank, 1)
	data := make([]float64, rows*(n+1)) // by columns, with b last
	for place, j := range order {
		for i := range min(rank, place+1) {
			data[j*rows+i] = r.Data[i*r.Stride+place] * norms[j]
		}
	}
	a := linalg.NewDense(rows, n, data[:rows*n], linalg.ColMajor)
	return linear.Model{A: a, B: data[rows*n:], Loss: linear.Squares{}}, norms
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
	hasFreeColumn := false
	gauge := p.Gauge(c.norms[:len(x)], func(int) { hasFreeColumn = true })
	if hasFreeColumn {
		return math.Inf(1)
	}
	return gauge
}
