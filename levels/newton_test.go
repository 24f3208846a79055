package levels_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/smoothers"
)

type structured interface {
	framework.Level
	framework.Structured
}

// counted counts the evaluations of a level.
type counted struct {
	structured
	evaluations int
}

func (c *counted) Eval(grad, x []float64) float64 {
	c.evaluations++
	return c.structured.Eval(grad, x)
}

func (c *counted) Hessian(x []float64) *linalg.Sparse {
	if own, ok := c.structured.(framework.SparseHessian); ok {
		return own.Hessian(x)
	}
	return nil
}

func newtonWith(op framework.TransferOperator) framework.Method {
	return framework.MAGMA{Cycle: framework.Cycle{Model: levels.Newton{}, Operator: op, Smoother: smoothers.Auto{}, Solver: smoothers.Auto{}}}
}

// violation returns the norm of the least subgradient, for a term with one weight and one pair of bounds.
func violation(l framework.Level, x []float64) float64 {
	grad, s := make([]float64, len(x)), l.Term().(terms.Penalty)
	l.Eval(grad, x)
	only := func(e terms.Each, otherwise float64) float64 { return append(e[:len(e):len(e)], otherwise)[0] }
	weight, lower, upper := only(s.L1, 0), only(s.Lower, math.Inf(-1)), only(s.Upper, math.Inf(1))
	for j, v := range x {
		left, right := grad[j]-weight, grad[j]+weight
		if v > 0 {
			left = right
		} else if v < 0 {
			right = left
		}
		grad[j] = 0
		if v > lower && left > 0 || v < lower {
			grad[j] = left
		} else if v < upper && right < 0 || v > upper {
			grad[j] = right
		}
	}
	return linalg.Norm(grad)
}

// solveCounting checks the answer against the optimality conditions.
func solveCounting(t testing.TB, p structured, m framework.Method) (r *framework.Result, evaluations int) {
	t.Helper()
	l := &counted{structured: p}
	r, err := framework.Solve(t.Context(), l, m, framework.Settings{MaxIterations: 1_000_000})
	if err != nil || r.Status != framework.Converged {
		t.Fatalf("%v after %d evaluations: %v", r.Status, l.evaluations, err)
	}
	if left := violation(p, r.X) / violation(p, make([]float64, p.Dim())); !(left < 1e-5) {
		t.Errorf("%g of the subgradient is left", left)
	}
	return r, l.evaluations
}

func TestNewtonOnSparseHessians(t *testing.T) {
	for name, c := range map[string]struct {
		problem structured
		op      framework.TransferOperator
		most    int
	}{
		"two bounds":           {betweenBounds(31), operators.FullWeighting{}, 150},
		"two bounds, finer":    {betweenBounds(100), operators.FullWeighting{}, 150},
		"aggregation":          {betweenBounds(63), operators.Aggregation{}, 200},
		"l1 in 3-D":            {cubeWithL1(20), operators.FullWeighting{}, 300},
		"a graph":              {shuffled(betweenBounds(50)), operators.Aggregation{}, 200},
		"a Hessian of its own": {withHessian{betweenBounds(50)}, operators.FullWeighting{}, 90},
	} {
		t.Run(name, func(t *testing.T) {
			r, evaluations := solveCounting(t, c.problem, newtonWith(c.op))
			if evaluations > c.most || len(r.Levels) < 4 {
				t.Errorf("%d evaluations on %d levels", evaluations, len(r.Levels))
			}
			g, resting := c.problem.Term().(terms.Penalty), 0
			for j, v := range r.X {
				if s := g.At(j); s.AtKink(v) {
					resting++
				}
			}
			if resting < len(r.X)/20 || resting > len(r.X)*19/20 {
				t.Errorf("%d of %d variables are on a kink or a bound, so the term plays no part", resting, len(r.X))
			}
		})
	}
}

func TestNewtonWithoutAMatrixBeatsFISTA(t *testing.T) {
	for name, c := range map[string]struct {
		problem structured
		factor  int
	}{
		"logistic, tall":                {oneFactor(400, 60, logisticLoss), 50},
		"logistic, wide":                {oneFactor(40, 600, logisticLoss), 50},
		"Poisson":                       {oneFactor(200, 100, poissonLoss), 50},
		"a blur that declares its grid": {blurredSpikes(200), 5},
	} {
		t.Run(name, func(t *testing.T) {
			r, evaluations := solveCounting(t, c.problem, newtonWith(operators.FullWeighting{}))
			plain, baseline := solveCounting(t, c.problem, smoothers.FISTA{})
			_, restarted := solveCounting(t, c.problem, smoothers.RestartedFISTA{})
			t.Logf("%d evaluations; FISTA takes %d, and %d with restarts", evaluations, baseline, restarted)
			if len(r.Levels) != 2 || c.factor*evaluations > baseline || restarted > baseline {
				t.Errorf("too many evaluations, or %d levels", len(r.Levels))
			}
			if r.Objective > plain.Objective+1e-8*math.Abs(plain.Objective) {
				t.Errorf("the objective is %v, and FISTA's %v", r.Objective, plain.Objective)
			}
		})
	}
}

func TestNewtonLeavesASteepStart(t *testing.T) {
	p := blurredCounts(150)
	r, evaluations := solveCounting(t, p, newtonWith(operators.FullWeighting{}))
	// Each entry of the gradient is 1.27 less a sum of ratios near 1, so this is not relative to the start.
	if left := violation(p, r.X); left > 1e-4 || evaluations > 800 {
		t.Errorf("after %d evaluations the subgradient is %g", evaluations, left)
	}
}

func TestNewtonNamesWhatIsWrong(t *testing.T) {
	wrongGrid, wrongGraph := betweenBounds(9), betweenBounds(9)
	wrongGrid.structure.Grid = []int{9, 10}
	wrongGraph.structure.Graph = betweenBounds(4).hessian(make([]float64, 16))
	for want, l := range map[string]framework.Level{
		"the grid [9 10]":      wrongGrid,
		"graph is 16 x 16":     wrongGraph,
		"a terms.Separable":    smoothedOpaque{betweenBounds(9)},
		"no scores for the op": betweenBounds(9),
	} {
		var op framework.TransferOperator = operators.FullWeighting{}
		if strings.Contains(want, "scores") {
			op = operators.Support{}
		}
		if _, err := framework.Solve(t.Context(), l, newtonWith(op), framework.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v; want %q in it", err, want)
		}
	}
}

func BenchmarkNewton(b *testing.B) {
	run := func(name string, side int, problem func(int) *network) {
		b.Run(fmt.Sprint(name, side), func(b *testing.B) {
			p := problem(side)
			for b.Loop() {
				r, evaluations := solveCounting(b, p, newtonWith(operators.FullWeighting{}))
				b.ReportMetric(float64(evaluations), "evaluations")
				b.ReportMetric(float64(r.Tried), "cycles")
			}
		})
	}
	for _, side := range []int{63, 255, 1023} {
		run("bounds/", side, betweenBounds)
	}
	for _, side := range []int{15, 31, 63, 100} {
		run("l1/", side, cubeWithL1)
	}
}

// blind is a coarse model that does all of its work, and then proposes no step.
type blind struct{ framework.CoarseModel }

type blindCoarse struct {
	framework.Coarse
	framework.Metered
}

func (blindCoarse) Lift(d, _, _ []float64) { clear(d) }

func (m blind) Coarsen(ctx context.Context, l framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	c, err := m.CoarseModel.Coarsen(ctx, l, op, depth)
	if _, isFinest := l.(*counted); err != nil || !isFinest {
		return c, err
	}
	return blindCoarse{c, c.(framework.Metered)}, nil
}

// BenchmarkUselessModel reports the time of a solve over that of the method under MAGMA.
func BenchmarkUselessModel(b *testing.B) {
	useless := newtonWith(operators.FullWeighting{}).(framework.MAGMA)
	useless.Model = blind{useless.Model}
	for name, p := range map[string]structured{"grid": betweenBounds(63), "logistic": oneFactor(400, 60, logisticLoss)} {
		b.Run(name, func(b *testing.B) {
			var with, without time.Duration
			for b.Loop() {
				r, _ := solveCounting(b, p, useless)
				plain, _ := solveCounting(b, p, framework.AGM{})
				with, without = with+r.Elapsed, without+plain.Elapsed
			}
			b.ReportMetric(with.Seconds()/without.Seconds(), "ratio")
		})
	}
}

// BenchmarkLogisticThatDeclaresNothing stops FISTA at about thirty times the model's evaluations.
func BenchmarkLogisticThatDeclaresNothing(b *testing.B) {
	for file, ratio := range map[string]float64{"classification/a9a": 0.001, "classification/arcene.mat": 0.01, "regression/golub.csv": 0.01} {
		b.Run(filepath.Base(file), func(b *testing.B) {
			data, err := files.ReadRegression(b.Context(), filepath.Join(os.Getenv("MAGMA_TESTDATA"), file), "", files.Options{})
			if err != nil {
				b.Skip("this needs MAGMA_TESTDATA: ", err)
			}
			p := &regression{a: data.A, loss: func(i int, z float64) (float64, float64) { return logisticLoss(z, data.B[i]-0.5) }}
			p.setPenalty(ratio)
			for b.Loop() {
				_, evaluations := solveCounting(b, p, newtonWith(operators.FullWeighting{}))
				plain := &counted{structured: p}
				r, _ := framework.Solve(b.Context(), plain, smoothers.FISTA{}, framework.Settings{MaxIterations: 15 * evaluations})
				b.Logf("%d evaluations; FISTA ends as %s after %d", evaluations, string(r.Status), plain.evaluations)
			}
		})
	}
}
