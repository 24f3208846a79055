package bucket

import (
	"cmp"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// New returns the problem as a level whose variables are x followed by e. It
// keeps a and b, and changes neither. The certificate is the relative duality gap.
func New(a linalg.Matrix, b []float64, lambda float64) (framework.Level, error) {
	if err := regression.CheckPenalty("lambda", lambda); err != nil {
		return nil, err
	}
	g, model := terms.L1{Lambda: lambda}, linear.WithErrors(a, b, lambda)
	if lambda == 0 {
		model.Loss = linear.Squares{} // It only has to check the data.
	}
	reduced, err := linear.NewLevel(*model, g)
	if err != nil {
		return nil, err
	}
	_, cols := a.Dims()
	l := &level{Squares: regression.NewSquares(a, b, true, g), reduced: reduced, lambda: lambda, cols: cols}
	l.model = linear.WithErrors(reduced.Linear().A, b, lambda)
	l.model.Version = 1
	return l, nil
}

// level is least squares in x and e to a gradient method, and declares to the support
// model the Huber loss that is left when e is minimised out.
type level struct {
	*regression.Squares
	model   *linear.Model
	reduced *linear.Level // that Huber problem, in x alone
	lambda  float64
	cols    int

	// The whole objective along a line is that of a plain model with the fit Ax + e.
	plain        linear.Model
	fit          linear.Fit
	line         linear.Line
	step, change []float64
}

// Linear implements linear.Described.
func (l *level) Linear() *linear.Model { return l.model }

// Regression implements framework.Regression.
func (l *level) Regression() (linalg.Matrix, []float64) { return l.model.A, l.model.B }

// plainAt brings l.fit to the point x, and returns its model.
func (l *level) plainAt(x []float64) *linear.Model {
	l.plain = linear.Model{B: l.model.B, Loss: linear.Squares{}, Term: l.model.Term}
	l.fit.Z = append(l.fit.Z[:0], l.reduced.Fit(x[:l.cols]).Z...)
	linalg.Axpy(l.fit.Z, 1, x[l.cols:])
	l.fit.Update(&l.plain)
	return &l.plain
}

// Certify implements framework.Certifier. The dual point is the residual, clipped to
// the slopes that the Huber loss can have.
func (l *level) Certify(x []float64) (framework.Assessment, error) {
	if l.lambda == 0 {
		return l.certifyByGradient(x), nil
	}
	l.plainAt(x)
	f, u := l.fit.Value+l.Term().Value(x), l.fit.Slope
	for i, r := range u {
		if math.Abs(r) > l.lambda {
			u[i] = math.Copysign(l.lambda, r)
		}
	}
	a, err := l.reduced.CertifyBy(x[:l.cols], u)
	// F is the reduced objective, plus what the best e would gain.
	gap := a.Certificate.Value*a.Objective + max(0, f-a.Objective)
	a.Objective, a.Certificate.Value = f, gap/cmp.Or(f, 1)
	return a, err
}

// certifyByGradient serves at lambda 0, where e alone fits b.
func (l *level) certifyByGradient(x []float64) framework.Assessment {
	grad := make([]float64, len(x))
	l.Eval(grad, make([]float64, len(x)))
	reference := cmp.Or(linalg.Norm(grad), 1)
	f := l.Eval(grad, x)
	return framework.Assessment{Objective: f, Certificate: framework.Certificate{Kind: "relative-projected-gradient", Value: linalg.Norm(grad) / reference}}
}

func (l *level) lineFrom(x, d []float64) *linear.Line {
	m := l.plainAt(x)
	l.change = linalg.Resize(l.change, len(m.B))
	l.model.A.MulVec(l.change, d[:l.cols])
	linalg.Axpy(l.change, 1, d[l.cols:])
	l.line.Set(m, &l.fit, x, d, l.change)
	return &l.line
}

// Search implements framework.Searcher, as a linear.Level does.
func (l *level) Search(x, d []float64) (float64, error) {
	step := l.lineFrom(x, d).WholeOrBest()
	linalg.Axpy(x, step, d)
	return step, nil
}

// Difference implements framework.Differ.
func (l *level) Difference(from, to []float64) (float64, error) {
	l.step = append(l.step[:0], to...)
	linalg.Axpy(l.step, -1, from)
	return l.lineFrom(from, l.step).At(1).Rise, nil
}
