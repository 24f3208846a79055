package linear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
)

// UnitGram returns the weighted Gram matrix of [A B] with its columns scaled to norm 1,
// and their norms. It is all that least squares needs of the rows.
func (m *Model) UnitGram() (gram *mat.SymDense, norms []float64) {
	_, n := m.A.Dims()
	data := make([]float64, (n+1)*(n+1))
	norms = make([]float64, n+1)
	rows := slices.Collect(slices.Chunk(data, n+1))
	linalg.WeightedGram(rows[:n], m.A, m.Weights, 0)
	weighted := m.B
	if m.Weights != nil {
		weighted = floats.MulTo(make([]float64, len(m.B)), m.B, m.Weights)
	}
	m.A.MulTransVec(rows[n][:n], weighted)
	rows[n][n] = linalg.Dot(weighted, m.B)
	for j := range rows {
		rows[j][n] = rows[n][j]
		norms[j] = math.Sqrt(max(0, rows[j][j]))
	}
	for j, row := range rows {
		for k := range row {
			row[k] /= cmp.Or(norms[j], 1) * cmp.Or(norms[k], 1)
		}
	}
	return mat.NewSymDense(n+1, data), norms
}
