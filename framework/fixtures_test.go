package framework_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

// plain is a level with no optional capability.
type plain struct {
	n    int
	eval func(grad, x []float64) float64
	g    framework.Term
}

func (p plain) Dim() int                       { return p.n }
func (p plain) Eval(grad, x []float64) float64 { return p.eval(grad, x) }
func (p plain) Term() framework.Term           { return p.g }

// bare hides the capabilities of l.
func bare(l framework.Level) plain { return plain{l.Dim(), l.Eval, l.Term()} }

// chain is Nesterov's worst function, x'Tx/2 - x_1 for T = tridiag(-1, 2, -1), on
// which no first-order method beats the O(1/k^2) bound by much. L is under 4, and
// the minimiser falls linearly from 1 to 0.
type chain int

func (c chain) Dim() int           { return int(c) }
func (chain) Term() framework.Term { return terms.NonNegative{} }
func (chain) Lipschitz() float64   { return 4 }
func (chain) IsQuadratic() bool    { return true }

func (chain) Eval(grad, x []float64) (f float64) {
	for i, v := range x {
		tx := 2 * v
		if i > 0 {
			tx -= x[i-1]
		}
		if i+1 < len(x) {
			tx -= x[i+1]
		}
		if f += v * tx / 2; grad != nil {
			grad[i] = tx
		}
	}
	if grad != nil {
		grad[0]--
	}
	return f - x[0]
}

func (c chain) optimum() (x []float64, f float64) {
	for i := range int(c) {
		x = append(x, 1-float64(i+1)/float64(c+1))
	}
	return x, -x[0] / 2
}

// dictionary returns unit columns whose neighbours are alike, and a noisy mix of three.
func dictionary(rows, cols int) (linalg.Matrix, []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	data, column, b := make([]float64, rows*cols), make([]float64, rows), make([]float64, rows)
	for j := range cols {
		for i := range column {
			column[i] = 0.8*column[i] + 0.6*rng.NormFloat64()
		}
		linalg.Axpy(data[j*rows:][:rows], 1/linalg.Norm(column), column)
	}
	for i := range b {
		b[i] = data[2*rows+i] + data[3*rows+i] - data[(cols-4)*rows+i] + 0.02*rng.NormFloat64()
	}
	b[0]++
	return linalg.NewDense(rows, cols, data, linalg.ColMajor), b
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func smallLasso() framework.Level {
	a, b := dictionary(40, 64)
	return must(lasso.New(a, b, lasso.Options{Lambda: 0.02}))
}

func smallBucket() framework.Level {
	a, b := dictionary(60, 32)
	return must(bucket.New(a, b, 0.02))
}

func smoothedCycle(depth int) framework.Cycle {
	return framework.Cycle{
		Model: levels.Smoothed{}, Operator: operators.FullWeighting{},
		Smoother: smoothers.ProxGradient{}, Solver: smoothers.MFISTA{}, Levels: depth,
	}
}

// generalMethods returns the methods that take any level.
func generalMethods(c framework.Cycle) map[string]framework.Method {
	return map[string]framework.Method{
		"magma": framework.MAGMA{Cycle: c}, "magma-classic": framework.Classic{Cycle: c}, "mista": framework.MISTA{Cycle: c},
		"agm": framework.AGM{}, "ista": smoothers.ProxGradient{}, "fista": smoothers.FISTA{}, "mfista": smoothers.MFISTA{},
	}
}

func allMethods(c framework.Cycle) map[string]framework.Method {
	methods := generalMethods(c)
	methods["apcg"], methods["svrg"] = smoothers.APCG{}, smoothers.SVRG{}
	return methods
}

// solve runs m, and insists on the status.
func solve(t *testing.T, l framework.Level, m framework.Method, s framework.Settings, want framework.Status) *framework.Result {
	t.Helper()
	r, err := framework.Solve(t.Context(), l, m, s)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("%T ended as %s (%v) after %d iterations at %+v; want %s", m, r.Status, r.Cause, r.Iterations, r.Assessment, want)
	}
	return r
}

// events is a Recorder that keeps everything.
type events []framework.Event

func (list *events) Record(e framework.Event) { *list = append(*list, e) }

// assessed returns those that have an objective.
func (list events) assessed() (some events) {
	for _, e := range list {
		if !math.IsNaN(e.Objective) {
			some = append(some, e)
		}
	}
	return some
}
