package linear

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Level is a Model as a framework.Level, with a line search and a duality gap. It
// remembers its last point, since a cycle starts where the last certificate ended.
type Level struct {
	model Model
	term  framework.Term

	at       []float64 // nil before the first point
	fit      Fit
	gradient []float64
	isSloped bool    // gradient belongs to at
	omitted  omitted // from it

	line        Line
	step, trial []float64 // with an entry for each column
	change      []float64 // and for each row
	dual        dual
}

// NewLevel returns the level with the data of m and the term g, which must be
// separable and takes the place of m.Term. It keeps the data, which must not change.
func NewLevel(m Model, g framework.Term) (*Level, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	if own, ok := m.Loss.(Responder); ok {
		b, err := own.Responses(m.B, m.Weights)
		if err != nil {
			return nil, err
		}
		m.B = b
	}
	m.A = linalg.KeepColumns(m.A)
	m.Version = 1
	l := &Level{model: m}
	l.gradient = make([]float64, l.Dim())
	l.step = make([]float64, l.Dim())
	l.trial = make([]float64, l.Dim())
	l.change = make([]float64, len(m.B))
	if err := l.SetTerm(g); err != nil {
		return nil, err
	}
	if err := l.measureOrigin(); err != nil {
		return nil, err
	}
	return l, nil
}

// Check refuses shapes that do not fit, and responses or weights that make no sense.
func (m *Model) Check() error {
	if m.A == nil || m.Loss == nil {
		return errors.New("a linear model needs a matrix and a loss")
	}
	rows, cols := m.A.Dims()
	badResponse := slices.IndexFunc(m.B, func(v float64) bool { return !linalg.IsFinite(v) })
	badWeight := slices.IndexFunc(m.Weights, func(w float64) bool { return w < 0 || !linalg.IsFinite(w) })
	switch {
	case rows == 0 || cols == 0:
		return fmt.Errorf("the matrix A is empty (%d x %d)", rows, cols)
	case rows != len(m.B):
		return fmt.Errorf("the matrix A is %d x %d, but b has %d entries; it needs one for each row", rows, cols, len(m.B))
	case badResponse >= 0:
		return fmt.Errorf("entry %d of b is %v", badResponse+1, m.B[badResponse])
	case m.Weights != nil && len(m.Weights) != rows:
		return fmt.Errorf("there are %d weights for %d rows", len(m.Weights), rows)
	case badWeight >= 0:
		return fmt.Errorf("the weight of row %d is %v; it must be finite and not negative", badWeight+1, m.Weights[badWeight])
	case m.Weights != nil && linalg.Nonzeros(m.Weights) == 0:
		return errors.New("every weight is 0")
	}
	return nil
}

// measureOrigin evaluates x = 0, which shows any entry of A that is not finite.
func (l *Level) measureOrigin() error {
	l.moveTo(make([]float64, l.Dim()), true)
	l.dual.firstSlope = linalg.MaxNorm(l.gradient)
	l.dual.squaresOfB = linalg.Dot(l.model.B, l.model.B)
	if loss, ok := l.model.Loss.(Sharp); ok { // The slopes are clipped, and their rounding errors are not.
		l.dual.firstSlope *= max(1, linalg.MaxNorm(l.model.B)/loss.Band())
	}
	if linalg.IsFinite(l.fit.Value + linalg.Norm(l.gradient)) {
		return nil
	}
	if i, j, found := linalg.FindNonFinite(l.model.A, false); found {
		return fmt.Errorf("row %d, column %d of A is %v", i+1, j+1, l.model.A.At(i, j))
	}
	return errors.New("the data are so large that their squares overflow; scale them down")
}

// SetTerm changes g, between two solves.
func (l *Level) SetTerm(g framework.Term) error {
	separable, ok := terms.AsSeparable(g)
	if !ok {
		return fmt.Errorf("a linear model needs a stock term or a terms.Separable, and this is a %T", g)
	}
	l.term, l.model.Term = g, separable
	return nil
}

// Linear implements Described.
func (l *Level) Linear() *Model { return &l.model }

// Dim implements framework.Level.
func (l *Level) Dim() int {
	_, n := l.model.A.Dims()
	return n
}

// Term implements framework.Level.
func (l *Level) Term() framework.Term { return l.term }

// IsQuadratic implements framework.Quadratic.
func (l *Level) IsQuadratic() bool { return l.model.IsQuadratic() }

// Regression implements framework.Regression. It returns nil unless the model is plain.
func (l *Level) Regression() (linalg.Matrix, []float64) {
	if !l.model.IsPlain() {
		return nil, nil
	}
	return l.model.A, l.model.B
}

// Eval implements framework.Level.
func (l *Level) Eval(grad, x []float64) float64 {
	l.moveTo(x, grad != nil)
	copy(grad, l.gradient)
	return l.fit.Value
}

// Fit returns the fit at x, which lasts until the next call on the level.
func (l *Level) Fit(x []float64) *Fit {
	l.moveTo(x, false)
	return &l.fit
}

// Point returns the last point that the level was asked about. It must not be changed.
func (l *Level) Point() []float64 { return l.at }

// Assume tells the level the fit and the gradient at x, which the caller has found in a
// cheaper way, such as by Model.Leading. Its next calls at x then read no data.
func (l *Level) Assume(x []float64, fit *Fit, gradient []float64) {
	l.omitted = fit.omitted
	l.fit.Z = append(l.fit.Z[:0], fit.Z...)
	l.fit.Intercept = fit.Intercept
	l.fit.Update(&l.model)
	copy(l.gradient, gradient)
	l.at = append(l.at[:0], x...)
	l.isSloped = true
}

// moveTo brings the remembered fit to x, and the gradient too if that is asked for.
func (l *Level) moveTo(x []float64, sloped bool) {
	m, fit := &l.model, &l.fit
	known := l.at != nil && slices.Equal(x, l.at)
	hasWholeGradient := l.isSloped && !l.omitted.isAny()
	switch {
	case known && (!sloped || hasWholeGradient):
		return
	case sloped && m.IsPlain():
		// A matrix stored by rows is read once for both products.
		fit.Slope = linalg.Resize(fit.Slope, len(m.B))
		floats.ScaleTo(fit.Slope, -1, m.B)
		linalg.Residual(l.gradient, fit.Slope, m.A, x)
		fit.Z = linalg.Resize(fit.Z, len(m.B))
		floats.AddTo(fit.Z, fit.Slope, m.B)
		fit.Value = linalg.Dot(fit.Slope, fit.Slope) / 2
	default:
		if !known {
			fit.At(m, x)
		}
		if sloped {
			m.A.MulTransVec(l.gradient, fit.Slope)
		}
	}
	l.at = append(l.at[:0], x...)
	l.isSloped = sloped
	l.omitted = omitted{}
}

// lineFrom returns the line from x along d.
func (l *Level) lineFrom(x, d []float64) *Line {
	m := &l.model
	l.moveTo(x, false)
	m.A.MulVec(l.change, d)
	if m.Intercept { // It follows x, to first order.
		ones := linalg.Filled(len(m.B), 1)
		total := WeightedDot(l.fit.Curvature, ones, ones)
		if total > 0 {
			mean := WeightedDot(l.fit.Curvature, l.change, ones) / total
			floats.AddConst(-mean, l.change)
		}
	}
	l.line.Set(m, &l.fit, x, d, l.change)
	return &l.line
}

// Search implements framework.Searcher, by Line.WholeOrBest. It first tries the whole
// step outright, which the next certificate would evaluate anyway.
func (l *Level) Search(x, d []float64) (float64, error) {
	before := l.Eval(nil, x) + l.term.Value(x)
	l.setTrial(x, 1, d)
	floats.SubTo(l.step, l.trial, x)
	after := l.Eval(nil, l.trial) + l.term.Value(l.trial)
	step := 1.0
	if !(after <= before) {
		step = l.lineFrom(x, l.step).WholeOrBest()
		if step != 1 {
			l.setTrial(x, step, l.step)
		}
	}
	copy(x, l.trial)
	return step, nil
}

// setTrial sets l.trial to x + t d, or the nearest point at which g is finite.
func (l *Level) setTrial(x []float64, t float64, d []float64) {
	const vanishingStep = math.SmallestNonzeroFloat32 // Its proximal map only projects.
	floats.AddScaledTo(l.trial, x, t, d)
	if math.IsInf(l.term.Value(l.trial), 1) {
		l.term.Prox(l.trial, l.trial, vanishingStep)
	}
}

// Difference implements framework.Differ.
func (l *Level) Difference(from, to []float64) (float64, error) {
	floats.SubTo(l.step, to, from)
	return l.lineFrom(from, l.step).At(1).Rise, nil
}
