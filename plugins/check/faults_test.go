package check_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems"
)

// Each part here is right, but for the one mistake that its Fault names.

// chain is (|Dx - b|^2 + |x|^2) / 2 + |x|_1 / 2 for a difference D, in variables
// of size Unit and with values of size Weight.
type chain struct {
	Fault  string  `param:"fault" help:"the mistake"`
	Unit   float64 `param:"unit" help:"size of the variables"`
	Weight float64 `param:"weight" help:"size of the values"`
}

const chainSize = 300

func (c chain) Load(context.Context) (problems.Data, error) { return &problems.Instance{Level: c}, nil }
func (c chain) Dim() int                                    { return chainSize }
func (c chain) IsQuadratic() bool                           { return true }

func (c chain) Term() framework.Term {
	return penalty{terms.L1{Lambda: c.Weight / c.Unit / 2}, c.Fault}
}

func (c chain) Lipschitz() float64 {
	bound := map[string]float64{"low bound": 4.8, "not quadratic": 6}[c.Fault]
	return max(bound, 5*btof(bound == 0)) * c.Weight / c.Unit / c.Unit
}

func btof(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (c chain) Eval(grad, x []float64) (f float64) {
	slope := make([]float64, len(x))
	for i := range x {
		u, ridge := x[i]/c.Unit, 1.0
		if c.Fault == "saddle" && i == 77 {
			ridge = -3
		}
		f, slope[i] = f+ridge*u*u/2, slope[i]+ridge*u
		if c.Fault == "not quadratic" {
			f, slope[i] = f+math.Hypot(1, u), slope[i]+u/math.Hypot(1, u)
		}
		if i > 0 {
			r := u - x[i-1]/c.Unit - 3*math.Sin(float64(i))
			f, slope[i], slope[i-1] = f+r*r/2, slope[i]+r, slope[i-1]-r*btof(c.Fault != "transpose" || i > 1)
		}
	}
	slope[123] += 0.01 * btof(c.Fault == "one entry")
	if c.Fault == "ignores nil" {
		grad[0] = 0
	}
	if c.Fault != "adds" {
		clear(grad)
	}
	linalg.Axpy(grad, c.Weight/c.Unit*(1+btof(c.Fault == "factor")), slope)
	if c.Fault == "writes x" {
		x[5] = 0
	}
	if c.Fault == "undefined start" && x[0] == 0 {
		return math.Inf(1)
	}
	return c.Weight * f
}

func (c chain) Certify(x []float64) (framework.Assessment, error) {
	a := framework.Assessment{Objective: c.Eval(nil, slices.Clone(x)), Certificate: framework.Certificate{Kind: "made-up", Value: btof(c.Fault != "always optimal")}}
	a.Objective += c.Term().Value(slices.Clone(x)) * btof(c.Fault != "forgets g")
	return a, nil
}

func (c chain) Search(x, d []float64) (float64, error) {
	if c.Fault != "overshoots" {
		return 0, errors.ErrUnsupported
	}
	linalg.Axpy(x, 50, d)
	return 50, nil
}

// Coarsen returns a level that has nothing to do with c, which the smoothed model allows.
func (c chain) Coarsen(t *framework.Transfer) (framework.Level, error) {
	if !strings.HasPrefix(c.Fault, "coarse") {
		return nil, errors.ErrUnsupported
	}
	n := t.CoarseDim(chainSize) + int(btof(c.Fault == "coarse size"))
	return separable{func(r float64) (float64, float64) { return r * r, r }, make([]float64, n), 1, 0, terms.L1{}}, nil
}

type penalty struct {
	terms.L1
	fault string
}

func (g penalty) Value(x []float64) float64 {
	if g.fault == "concave g" {
		return math.Sqrt(g.L1.Value(x))
	}
	return g.L1.Value(x)
}

func (g penalty) Prox(dst, v []float64, step float64) {
	switch g.fault {
	case "ignores step":
		step = 1
	case "half threshold":
		step /= 2
	case "not in place":
		clear(dst)
	}
	g.L1.Prox(dst, v, step)
	if g.fault == "writes v" {
		copy(v, dst)
	}
}

func (g penalty) Smoothed(grad, x []float64, mu float64) float64 {
	return g.L1.Smoothed(grad, x, mu) * (1 + btof(g.fault == "smoothing"))
}

type operator struct {
	Fault string `param:"fault" help:"the mistake"`
}

var builds float64

func (operator) Uses() framework.Uses { return framework.Uses{Graph: true} }

func (o operator) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	t, err := operators.FullWeighting{}.Build(ctx, s)
	if err != nil {
		return nil, err
	}
	switch o.Fault {
	case "range":
		t.P.Index[len(t.P.Index)-1] = int32(s.Size)
	case "zero column":
		clear(t.P.Value[:t.P.Ptr[1]])
	case "random":
		builds++
		t.P.Value[0] += builds
	case "writes graph":
		s.Graph.Value[0] = 0
	case "refuses":
		return nil, errors.New("never")
	}
	return t, nil
}

// model is f(x + P xH), or that with a mistake.
type model struct {
	Fault   string `param:"fault" help:"the mistake"`
	fine    framework.Level
	t       *framework.Transfer
	x, tilt []float64
}

func (m model) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, _ int) (_ framework.Coarse, err error) {
	if m.Fault == "refuses" {
		return nil, errors.New("never")
	}
	m.fine = fine
	m.t, err = framework.BuildTransfer(ctx, op, framework.StructureOf(fine, op.Uses()))
	return &m, err
}

func (m *model) Level() framework.Level { return m }
func (m *model) Dim() int               { return m.t.CoarseDim(m.fine.Dim()) }
func (m *model) Term() framework.Term   { return terms.L1{} }

func (m *model) Center(_ context.Context, xH, x []float64) error {
	if m.Fault != "stale" || m.x == nil {
		m.x = slices.Clone(x)
	}
	if m.tilt = make([]float64, len(xH)); m.Fault == "tilted" {
		m.tilt[3] = 1
	}
	if m.Fault != "no start" {
		clear(xH)
	}
	if m.Fault == "writes x" {
		clear(x)
	}
	return nil
}

func (m *model) Lift(d, x, xH []float64) {
	switch m.t.Prolong(d, xH); m.Fault {
	case "backwards":
		linalg.Axpy(d, -2, slices.Clone(d))
	case "not the transpose":
		d[0], d[7] = d[7], d[0]
	case "lifts the point":
		linalg.Axpy(d, 1, x)
	}
}

func (m *model) Eval(grad, xH []float64) float64 {
	x, fineGrad := make([]float64, len(m.x)), make([]float64, len(m.x))
	m.t.Prolong(x, xH)
	linalg.Axpy(x, 1, m.x)
	f := m.fine.Eval(fineGrad, x) + linalg.Dot(m.tilt, xH)
	if grad != nil {
		if m.t.Adjoint(grad, fineGrad); m.Fault == "half gradient" {
			linalg.Axpy(grad, -0.5, slices.Clone(grad))
		}
		linalg.Axpy(grad, 1, m.tilt)
	}
	return f
}

// stepper takes one proximal gradient step.
type stepper struct {
	Fault string `param:"fault" help:"the mistake"`
}

func (s stepper) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	post, err = s.SolveOn(l)
	return nil, post, err
}

func (s stepper) SolveOn(l framework.Level) (framework.Step, error) {
	return func(_ context.Context, x []float64) (int, error) {
		grad, p := make([]float64, len(x)), make([]float64, len(x))
		_, _, err := framework.NewProxStep(l).Take(p, nil, x, grad, l.Eval(grad, x))
		switch s.Fault {
		case "overshoots":
			linalg.Axpy(x, -100, grad)
		case "":
			copy(x, p)
		}
		return 1, err
	}, nil
}
