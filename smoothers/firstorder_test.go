package smoothers_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

// bowl is the sum of w_i (x_i - 1)^2 / 2, with weights up to 1, plus |x|_1 / 1000.
type bowl struct {
	weights   []float64
	quadratic bool
}

func (b *bowl) Dim() int           { return len(b.weights) }
func (*bowl) Term() framework.Term { return terms.L1{Lambda: 1e-3} }
func (*bowl) Lipschitz() float64   { return 1 }
func (b *bowl) IsQuadratic() bool  { return b.quadratic }

func (b *bowl) Eval(grad, x []float64) (f float64) {
	for i, w := range b.weights {
		if f += w * (x[i] - 1) * (x[i] - 1) / 2; grad != nil {
			grad[i] = w * (x[i] - 1)
		}
	}
	return f
}

func (b *bowl) objective(x []float64) float64 { return b.Eval(nil, x) + b.Term().Value(x) }

// textbook is k iterations of each method as Beck and Teboulle print it, and the
// number in which F would have risen.
func (b *bowl) textbook(name string, k int) (x []float64, rises int) {
	x, y, t := make([]float64, b.Dim()), make([]float64, b.Dim()), 1.0
	for range k {
		z := make([]float64, len(x))
		b.Eval(z, y)
		b.Term().Prox(z, floats.SubTo(z, y, z), 1)
		old, next := x, (1+math.Sqrt(1+4*t*t))/2
		if x = z; b.objective(z) > b.objective(old) {
			if rises++; name == "mfista" {
				x = old
			}
		}
		for i := range y {
			y[i] = x[i] + t/next*(z[i]-x[i]) + (t-1)/next*(x[i]-old[i])
		}
		if name != "ista" {
			t = next
		}
	}
	return x, rises
}

type firstOrder interface {
	framework.Method
	framework.Smoother
	framework.CoarseSolver
}

func firstOrderMethods(p smoothers.ProxGradient) map[string]firstOrder {
	return map[string]firstOrder{"ista": p, "fista": smoothers.FISTA(p), "mfista": smoothers.MFISTA(p)}
}

func TestFirstOrderMethodsFollowTheirFormulas(t *testing.T) {
	for name, m := range firstOrderMethods(smoothers.ProxGradient{}) {
		for _, quadratic := range []bool{false, true} {
			b, x := &bowl{[]float64{1, 0.3, 0.05, 0.02}, quadratic}, make([]float64, 4)
			it, err := m.Start(t.Context(), b, x, framework.Env{})
			if err == nil {
				_, err = it.Advance(t.Context(), x, framework.Request{Iterations: 60})
			}
			if want, rises := b.textbook(name, 60); err != nil || !floats.EqualApprox(x, want, 1e-12) || (rises == 0) != (name == "ista") {
				t.Errorf("%s: got %v, %v; want %v, with %d rises", name, x, err, want, rises)
			}
		}
	}
}

func TestFirstOrderSteps(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, m := range firstOrderMethods(smoothers.ProxGradient{Steps: 1e5, Tolerance: 1e-9}) {
		b := &bowl{[]float64{1, 0.3, 0.05, 0.02}, true}
		solve, _ := m.SolveOn(b)
		if n, _ := solve(cancelled, make([]float64, 4)); n != 0 {
			t.Errorf("%s took %d steps after it was cancelled", name, n)
		}
		b.weights = []float64{0.5, 0.01, 1e-4} // A level may change and shrink between calls.
		x := make([]float64, 3)
		if n, err := solve(t.Context(), x); err != nil || n > 3000 || !floats.EqualApprox(x, []float64{0.998, 0.9, 0}, 1e-6) {
			t.Errorf("%s: %v after %d steps, %v", name, x, n, err)
		}
	}
	for steps := 1; steps < 40; steps++ {
		for name, m := range firstOrderMethods(smoothers.ProxGradient{Steps: steps, Tolerance: 1e-15}) {
			b, x := &bowl{[]float64{1, 0.3, 0.05}, false}, []float64{5, -2, 1}
			pre, post, _ := m.SmoothOn(b)
			for _, step := range []framework.Step{pre, post} {
				before := b.objective(x)
				if n, err := step(t.Context(), x); n != steps || err != nil || b.objective(x) > before {
					t.Errorf("%s: %d of %d steps took F from %v to %v, %v", name, n, steps, before, b.objective(x), err)
				}
			}
		}
	}
}

// stochasticMatrices returns a matrix in each storage. Some of its rows and
// columns are zero.
func stochasticMatrices(rows, cols int) map[string]linalg.Matrix {
	rng := rand.New(rand.NewPCG(5, 6))
	pixels, values := make([]uint8, rows*cols), make([]float64, rows*cols)
	var is, js []int32
	var vs []float64
	for k := range pixels {
		if i, j := k%rows, k/rows; i > 2 && j > 2 && rng.IntN(3) == 0 {
			pixels[k] = uint8(rng.IntN(256))
			values[k] = float64(pixels[k]) / 255
			is, js, vs = append(is, int32(i)), append(js, int32(j)), append(vs, values[k])
		}
	}
	sparse, scale := linalg.FromTriplets(rows, cols, is, js, vs), floats.Span(make([]float64, cols), 0.002, 0.004)
	return map[string]linalg.Matrix{
		"columns": linalg.NewDense(rows, cols, values, linalg.ColMajor), "rows": linalg.NewDense(rows, cols, values, linalg.RowMajor),
		"bytes": linalg.NewBytes(rows, cols, pixels, linalg.ColMajor, scale), "sparse": sparse,
		"centred": linalg.Center(sparse, linalg.Filled(cols, 0.15), linalg.Filled(cols, 2)),
	}
}

type regressionMaker func(linalg.Matrix, []float64, float64) (framework.Level, error)

func stochasticLasso(a linalg.Matrix, b []float64, lambda float64) (framework.Level, error) {
	return lasso.New(a, b, lasso.Options{Lambda: lambda})
}

func stochasticSolve(t *testing.T, problem regressionMaker, a linalg.Matrix, m framework.Method, s framework.Settings) *framework.Result {
	t.Helper()
	rows, _ := a.Dims()
	l, err := problem(a, floats.Span(make([]float64, rows), -1, 2), 0.3)
	if err != nil {
		t.Fatal(err)
	}
	r, err := framework.Solve(t.Context(), l, m, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestStochasticMethodsAreCertified(t *testing.T) {
	for name, a := range stochasticMatrices(50, 37) {
		for _, problem := range []regressionMaker{stochasticLasso, bucket.New} {
			for _, m := range []framework.Method{
				smoothers.APCG{}, smoothers.APCG{BlockSize: 1}, smoothers.APCG{BlockSize: math.MaxInt},
				smoothers.SVRG{}, smoothers.SVRG{BatchSize: 1}, smoothers.SVRG{BatchSize: math.MaxInt, Steps: 5}, smoothers.SVRG{Length: 1e6},
			} {
				if r := stochasticSolve(t, problem, a, m, framework.Settings{Tolerance: 1e-8, MaxIterations: 20000}); r.Status != framework.Converged {
					t.Errorf("%s, %#v: %s at %+v", name, m, r.Status, r.Assessment)
				}
			}
		}
	}
}

func TestStochasticMethodsFollowTheSeedAndCopyNoMatrix(t *testing.T) {
	const rows, cols = 700, 1000
	for name, a := range stochasticMatrices(rows, cols) {
		for _, m := range []framework.Method{smoothers.APCG{}, smoothers.SVRG{}} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			one := stochasticSolve(t, bucket.New, a, m, framework.Settings{MaxIterations: 2, Seed: 1})
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; (name == "rows" || name == "columns") && used > 8*rows*cols/2 {
				t.Errorf("%s, %T: allocated %d bytes", name, m, used)
			}
			if slices.Equal(one.X, stochasticSolve(t, bucket.New, a, m, framework.Settings{MaxIterations: 2, Seed: 2}).X) {
				t.Errorf("%s, %T: the seed changes nothing", name, m)
			}
		}
	}
}
