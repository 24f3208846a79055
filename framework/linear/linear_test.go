package linear_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/smoothers"
)

var onSupport = framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: smoothers.Auto{}}}

func data(rows, cols int) (entries, b []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	entries, b = make([]float64, rows*cols), make([]float64, rows)
	for k := range entries {
		entries[k] = random.NormFloat64()
	}
	for i := range b {
		b[i] = 3*entries[i] - 2*entries[rows+i] + random.NormFloat64()
	}
	return entries, b
}

func solve(t *testing.T, l framework.Level, m framework.Method) *framework.Result {
	t.Helper()
	r, err := framework.Solve(t.Context(), l, m, framework.Settings{Tolerance: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != framework.Converged {
		t.Fatalf("%T: %s (%v) at %+v", m, r.Status, r.Cause, r.Assessment)
	}
	return r
}

// berhu is the reversed Huber penalty: weight |x| up to 1, and weight (x^2 + 1)/2 beyond.
type berhu struct{ weight float64 }

func (g berhu) Value(x []float64) (sum float64) {
	for _, v := range x {
		beyond := max(0, math.Abs(v)-1)
		sum += g.weight * (math.Abs(v) + beyond*beyond/2)
	}
	return sum
}

func (g berhu) Prox(dst, v []float64, step float64) {
	for j, u := range v {
		dst[j] = terms.Shrink(u, step*g.weight)
		if math.Abs(dst[j]) > 1 {
			dst[j] = u / (1 + step*g.weight)
		}
	}
}

func (g berhu) Near(x []float64) terms.Penalty {
	p := terms.Penalty{L1: make(terms.Each, len(x)), L2: make(terms.Each, len(x))}
	for j, v := range x {
		if math.Abs(v) > 1 {
			p.L2[j] = g.weight
		} else {
			p.L1[j] = g.weight
		}
	}
	return p
}

func (g berhu) Conjugate(v []float64) (sum float64) {
	for _, u := range v {
		sum += max(0, u*u-g.weight*g.weight) / (2 * g.weight)
	}
	return sum
}

func TestEveryKindOfTermAgreesWithFISTA(t *testing.T) {
	const rows, cols = 60, 150
	entries, b := data(rows, cols)
	for name, g := range map[string]framework.Term{
		"own":     berhu{8},
		"box":     terms.Penalty{L1: terms.Each{5}, Lower: terms.Each{-0.5}, Upper: linalg.Filled(cols, 1)},
		"shifted": terms.Penalty{L1: terms.Each{9}, Center: terms.Each{0.01}, Slope: terms.Each{1}},
		"net":     &terms.ElasticNet{L1: 4, L2: 1},
		"bounds":  terms.Box{Lower: linalg.Filled(cols, 0.001), Upper: linalg.Filled(cols, 0.05)},
	} {
		for _, loss := range []linear.Loss{linear.Squares{}, linear.Huber{Width: 2}} {
			t.Run(name, func(t *testing.T) {
				l, err := linear.NewLevel(linear.Model{A: linalg.NewDense(rows, cols, entries, linalg.ColMajor), B: b, Loss: loss, Intercept: true}, g)
				if err != nil {
					t.Fatal(err)
				}
				// Without its certificate, the level is judged by Eval and Prox alone.
				want, got := solve(t, struct{ framework.Level }{l}, smoothers.FISTA{}), solve(t, l, onSupport)
				if !floats.EqualApprox(got.X, want.X, 1e-4) || got.Iterations > 1 || !got.Certificate.IsProof() {
					t.Errorf("%T: x is %.2g away after %d iterations", loss, floats.Distance(got.X, want.X, 2), got.Iterations)
				}
			})
		}
	}
}

// changing is least squares whose matrix may be overwritten between two calls.
type changing struct {
	a linalg.Matrix
	b []float64
}

func (c changing) Dim() int                               { _, n := c.a.Dims(); return n }
func (c changing) Term() framework.Term                   { return terms.L1{Lambda: 2} }
func (c changing) Regression() (linalg.Matrix, []float64) { return c.a, c.b }

func (c changing) Eval(grad, x []float64) float64 {
	r := floats.ScaleTo(make([]float64, len(c.b)), -1, c.b)
	all := make([]float64, len(x))
	linalg.Residual(all, r, c.a, x)
	copy(grad, all)
	return linalg.Dot(r, r) / 2
}

func TestSolverKeepsNothingOfDataThatMayChange(t *testing.T) {
	entries, b := data(30, 8)
	l := changing{linalg.NewDense(30, 8, entries, linalg.ColMajor), b}
	step, err := smoothers.ActiveSet{}.SolveOn(l)
	if err != nil {
		t.Fatal(err)
	}
	x := make([]float64, 8)
	for range 2 {
		floats.Add(entries[:60], entries[60:120])
		if _, err := step(t.Context(), x); err != nil || !floats.EqualApprox(x, solve(t, l, smoothers.FISTA{}).X, 1e-6) {
			t.Errorf("x is %v, %v", x, err)
		}
	}
}

// understated has a conjugate that is too small, which would prove too much.
type understated struct{ linear.Logistic }

func (l understated) Conjugate(value, u, b []float64) {
	l.Logistic.Conjugate(value, u, b)
	floats.Scale(1.5, value)
}

func TestWrongConjugateGivesNoProof(t *testing.T) {
	entries, b := data(30, 8)
	for i, v := range b {
		b[i] = math.Copysign(1, v)
	}
	l, err := linear.NewLevel(linear.Model{A: linalg.NewDense(30, 8, entries, linalg.ColMajor), B: b, Loss: understated{}}, terms.L1{Lambda: 1})
	if err != nil {
		t.Fatal(err)
	}
	r, err := framework.Solve(t.Context(), l, onSupport, framework.Settings{MaxIterations: 100})
	if err != nil || r.Status != framework.NumericalFailure || !strings.Contains(r.Cause.Error(), "conjugate") {
		t.Errorf("%s: %v, %v", r.Status, r.Cause, err)
	}
}
