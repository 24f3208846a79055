package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// Fit is the loss of a model at one point. The zero value works, and keeps its memory.
type Fit struct {
	// Z has the fitted values, with the intercept.
	Z []float64
	// Slope and Curvature have the derivatives of each row's weighted loss. So the
	// gradient of f is A' Slope. Under Squares, Curvature is the Weights, and may be nil.
	Slope, Curvature []float64
	// Value is f.
	Value float64
	// Intercept is the one that At found.
	Intercept float64

	model     *Model
	pass      pass
	curvature []float64
	noise     float64 // the rounding error of Value
	omitted   omitted // from the gradient that Leading has found

	// The line that is being searched: Z + t q.
	q []float64
	t float64

	updateRows, lineRows func(s *stretch)
	boundTo              *Fit
}

// At moves the fit to the point x.
func (f *Fit) At(m *Model, x []float64) {
	f.Z = linalg.Resize(f.Z, len(m.B))
	m.A.MulVec(f.Z, x)
	if m.Intercept {
		f.findIntercept(m)
	}
	f.Update(m)
}

// Update brings the rest of the fit up to date with Z, which the caller has set.
func (f *Fit) Update(m *Model) {
	f.bind(m)
	f.omitted = omitted{}
	f.Slope = linalg.Resize(f.Slope, len(f.Z))
	f.Curvature = m.Weights
	if m.IsPlain() {
		floats.SubTo(f.Slope, f.Z, m.B)
		f.Value = linalg.Dot(f.Slope, f.Slope) / 2
		f.noise = epsilon * f.Value
		return
	}
	if !m.IsQuadratic() {
		f.curvature = linalg.Resize(f.curvature, len(f.Z))
		f.Curvature = f.curvature
	}
	total := f.pass.run(m, f.updateRows)
	f.Value = total.value
	f.noise = epsilon * total.size
}

const (
	// epsilon is the spacing of float64 at 1.
	epsilon = 0x1p-52
	// roundoff is the relative error of a result that takes a few operations.
	roundoff = 4 * epsilon
)

// bind makes the passes' functions once, since each allocates. Those of a Fit that has
// been moved, as in a slice that grew, would work on the original.
func (f *Fit) bind(m *Model) {
	f.model = m
	if f.boundTo != f {
		f.boundTo = f
		f.updateRows, f.lineRows = f.update, f.line
	}
}

func (f *Fit) update(s *stretch) {
	s.slope = s.of(f.Slope)
	if !f.model.IsQuadratic() {
		s.curvature = s.of(f.Curvature)
	}
	s.eval(f.model, s.of(f.Z))
	sum := floats.Sum(s.value)
	s.sums.value += sum
	s.sums.size += math.Abs(sum)
}

// along returns f and its first two derivatives in t, at the fitted values Z + t q.
// A nil q is ones.
func (f *Fit) along(m *Model, q []float64, t float64) (value, slope, curvature float64) {
	f.bind(m)
	f.q, f.t = q, t
	total := f.pass.run(m, f.lineRows)
	return total.value, total.slope, total.curvature
}

func (f *Fit) line(s *stretch) {
	copy(s.z, s.of(f.Z))
	if f.q == nil {
		floats.AddConst(f.t, s.z)
		s.eval(f.model, s.z)
		s.sums.slope += floats.Sum(s.slope)
		s.sums.curvature += floats.Sum(s.curvature)
	} else {
		q := s.of(f.q)
		linalg.Axpy(s.z, f.t, q)
		s.eval(f.model, s.z)
		s.sums.slope += linalg.Dot(s.slope, q)
		curved := floats.MulTo(s.z, s.curvature, q)
		s.sums.curvature += linalg.Dot(curved, q)
	}
	s.sums.value += floats.Sum(s.value)
}

// findIntercept adds to Z the constant at which the slopes sum to 0. It starts from
// the last one, and takes Newton steps within a bracket.
func (f *Fit) findIntercept(m *Model) {
	const steps = 200
	c := f.Intercept
	if !linalg.IsFinite(c) {
		c = 0
	}
	b := bracket{low: math.Inf(-1), high: math.Inf(1)}
	size := linalg.MaxNorm(f.Z)
	for range steps {
		_, slope, curvature := f.along(m, nil, c)
		if slope == 0 || math.IsNaN(slope) {
			break
		}
		next := b.narrow(c, slope, curvature)
		moved := math.Abs(next - c)
		c = next
		if moved <= roundoff*(size+math.Abs(c)) {
			break
		}
	}
	f.Intercept = c
	floats.AddConst(c, f.Z)
}

// interceptGain estimates how much a better intercept would lower f. A duality gap rests on
// slopes that sum to 0, so it adds this, which is 0 unless the intercept was not found.
func (f *Fit) interceptGain() float64 {
	const balanced = 1e-9 // a sum of slopes, over that of their sizes, that counts as 0
	slope := floats.Sum(f.Slope)
	if math.Abs(slope) <= balanced*floats.Norm(f.Slope, 1) {
		return 0
	}
	curvature := float64(len(f.Slope))
	if f.Curvature != nil {
		curvature = floats.Sum(f.Curvature)
	}
	return slope * slope / curvature
}

// ColumnMeans returns the means of the columns, weighted by the curvatures of the rows,
// and the sum of those. An intercept follows x, so the Hessian of f is the weighted Gram
// matrix of the columns less these means.
func (m *Model) ColumnMeans(curvature []float64) (mean []float64, total float64) {
	rows, cols := m.A.Dims()
	if curvature == nil {
		curvature = linalg.Filled(rows, 1)
	}
	mean = make([]float64, cols)
	total = floats.Sum(curvature)
	if total > 0 {
		m.A.MulTransVec(mean, curvature)
		floats.Scale(1/total, mean)
	}
	return mean, total
}
