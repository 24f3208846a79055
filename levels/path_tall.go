package levels

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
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
	gram, norms := scaledGram(m)
	r, order, rank, _ := factor(gram, n+1)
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

// factor is Cholesky's with pivots, which stops where the rest of the matrix is rounding.
func factor(gram []float64, n int) (r blas64.Triangular, order []int, rank int, ok bool) {
	order = make([]int, n)
	r, rank, ok = lapack64.Pstrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: gram}, order, linalg.Ridge/10, make([]float64, 2*n))
	return r, order, rank, ok
}

// scaledGram returns that of [A b] with its columns scaled to norm 1, and their norms.
func scaledGram(m *linear.Model) (data, norms []float64) {
	_, n := m.A.Dims()
	data, norms = make([]float64, (n+1)*(n+1)), make([]float64, n+1)
	gram := make([][]float64, n+1)
	for j := range gram {
		gram[j] = data[j*(n+1):][:n+1]
	}
	linalg.WeightedGram(gram[:n], m.A, m.Weights, 0)
	weighted := m.B
	if m.Weights != nil {
		weighted = floats.MulTo(make([]float64, len(m.B)), m.B, m.Weights)
	}
	m.A.MulTransVec(gram[n][:n], weighted)
	gram[n][n] = linalg.Dot(weighted, m.B)
	for j := range gram {
		gram[j][n], norms[j] = gram[n][j], math.Sqrt(max(0, gram[j][j]))
	}
	for j, row := range gram {
		for k := range row {
			row[k] /= cmp.Or(norms[j], 1) * cmp.Or(norms[k], 1)
		}
	}
	return data, norms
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
