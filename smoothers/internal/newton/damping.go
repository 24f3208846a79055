package newton

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// damping keeps the Hessian definite where some rows have no curvature, as in Levenberg
// and Marquardt's method. It vanishes with the violation.
type damping struct {
	// caution falls while whole steps are taken, and rises after short ones.
	caution float64
	squares []float64 // of the columns; nil until they are needed
	ridge   []float64

	// known has the squares by the numbers of their columns, for one version of the data.
	known   map[int]float64
	version int
}

// measure sets the squares, and reads only the columns that it has not seen.
func (d *damping) measure(m *linear.Model) {
	if m.Version == 0 || m.Columns == nil {
		_, d.squares = linalg.WeightedMoments(m.A, m.Weights)
		return
	}
	if d.version != m.Version {
		d.known = map[int]float64{}
		d.version = m.Version
	}
	var unseen []int
	for j, number := range m.Columns {
		if _, seen := d.known[number]; !seen {
			unseen = append(unseen, j)
		}
	}
	if unseen != nil {
		_, squares := linalg.WeightedMoments(m.A.SelectColumns(unseen), m.Weights)
		for k, j := range unseen {
			d.known[m.Columns[j]] = squares[k]
		}
	}
	for _, number := range m.Columns {
		d.squares = append(d.squares, d.known[number])
	}
}

// leastDamping keeps the ridge above the rounding errors of a Gram matrix.
const leastDamping = 1e-12

// apply sets the ridge of q, given the true slopes of the rows.
func (d *damping) apply(q *quadratic, slope []float64, violation float64) {
	m := q.model
	q.ridge = nil
	if m.IsQuadratic() || !hasFlatRows(q.curvature, m.Weights) {
		return
	}
	if d.squares == nil {
		d.measure(m)
	}
	// A slope over a length of the response is a curvature.
	unit := linalg.MaxNorm(slope) / cmp.Or(linalg.Norm(m.B), 1)
	share := max(d.caution*q.relative(violation), leastDamping)
	d.ridge = linalg.Resize(d.ridge, len(d.squares))
	q.ridge = floats.ScaleTo(d.ridge, unit*share, d.squares)
}

func hasFlatRows(curvature, weights []float64) bool {
	if weights == nil {
		return slices.Contains(curvature, 0)
	}
	return linalg.Nonzeros(curvature) < linalg.Nonzeros(weights)
}

// learn takes in the length of a step.
func (d *damping) learn(t float64) {
	const (
		relief   = 4    // A whole step divides the caution by this.
		short    = 0.5  // A step under this divides it by its own length,
		shortest = 0.01 // though by no less than this.
	)
	switch {
	case t >= 1:
		d.caution = max(d.caution/relief, leastDamping)
	case t < short:
		d.caution = min(d.caution/max(t, shortest), 1)
	}
}
