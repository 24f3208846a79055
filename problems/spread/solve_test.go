package spread_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/problems/spread"
	"github.com/magma-opt/magma/smoothers"
)

const tolerance = 1e-8

func setUp(t *testing.T, ctx context.Context, p problems.Problem) *problems.Instance { //nolint:revive // t comes first in tests.
	t.Helper()
	data, err := p.Load(ctx)
	if err != nil {
		t.Fatal(err)
	}
	in, err := data.SetUp(ctx)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func solve(t *testing.T, in *problems.Instance, recorder framework.Recorder) *framework.Result {
	t.Helper()
	method := framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: smoothers.Auto{}}}
	r, err := framework.Solve(t.Context(), in.Level, method, framework.Settings{Tolerance: tolerance, MaxIterations: 200, Recorder: recorder})
	if err != nil || r.Status != framework.Converged {
		t.Fatalf("%v, %+v", err, r)
	}
	return r
}

// checkProof holds a certificate from the ranks against the gap that one process finds with the whole gradient.
func checkProof(t *testing.T, whole *problems.Instance, x []float64, claimed framework.Assessment) {
	t.Helper()
	a, err := whole.Level.(framework.Certifier).Certify(x)
	if err != nil || a.Certificate.Value > 2*tolerance || math.Abs(a.Objective-claimed.Objective) > 1e-10*math.Abs(a.Objective) {
		t.Errorf("the ranks claim %+v, and one process finds %+v, %v", claimed, a, err)
	}
}

// regressions writes a matrix with responses for each loss, and returns a problem for each feature of lasso.
func regressions(t *testing.T, rows, cols int) map[string]problems.Problem {
	name, a := fmt.Sprint(rows, "x", cols, "/"), gaussian(rows, cols, 1)
	vector := func(file string, n int, entry func(i int) float64) string {
		v := make([]float64, n)
		for i := range v {
			v[i] = entry(i)
		}
		return write(t, name+file, npy(column(v), "<f8", false))
	}
	signal := func(i int) float64 {
		return a.At(i, 1) - a.At(i, cols-1) + 0.5*a.At(i, cols/2) + 0.3*math.Sin(float64(i))
	}
	b := vector("b.npy", rows, signal)
	labels := vector("labels.npy", rows, func(i int) float64 { return math.Copysign(1, signal(i)) })
	counts := vector("counts.npy", rows, func(i int) float64 { return math.Round(math.Exp(signal(i) / 2)) })
	weights := vector("weights.npy", rows, func(i int) float64 { return float64(i % 4) })
	factors := vector("factors.npy", cols, func(j int) float64 { return min(1+float64(j%3), float64(cols-1-j)) })
	groups := vector("groups.npy", cols, func(j int) float64 { return float64(j % (cols/4 + 1)) })
	array, sparse := write(t, name+"a.npy", npy(a, "<f8", false)), write(t, name+"a.svm", svmlight(gaussian(rows, 8*min(rows, cols), 0.03), 1))

	far, table := mat.DenseCopyOf(a), mat.DenseCopyOf(a)
	for i := range rows {
		far.Set(i, cols-1, 1e9+a.At(i, cols-1))
		far.Set(i, 2, 5)
		table.Set(i, 0, signal(i))
		table.Set(i, 2, float64(1+i%3))
	}
	ratio := new(0.05)
	return map[string]problems.Problem{
		"plain":     lasso.Problem{A: array, B: b, LambdaRatio: ratio},
		"scaled":    lasso.Problem{A: array, B: b, LambdaRatio: ratio, Intercept: true, Standardize: true, Weights: weights},
		"far":       lasso.Problem{A: write(t, name+"far.npy", npy(far, "<f8", true)), B: b, LambdaRatio: ratio, Intercept: true},
		"bytes":     lasso.Problem{A: write(t, name+"bytes.npy", npy(a, "|u1", false)), B: b, LambdaRatio: ratio, Intercept: true},
		"column":    lasso.Problem{Data: write(t, name+"a.csv", csv(table, 0)), Weights: "x2", LambdaRatio: ratio},
		"logistic":  lasso.Problem{A: array, B: labels, LambdaRatio: ratio, Loss: "logistic", Intercept: true},
		"poisson":   lasso.Problem{A: array, B: counts, LambdaRatio: ratio, Loss: "poisson", Weights: weights},
		"huber":     lasso.Problem{A: array, B: b, LambdaRatio: ratio, Loss: "huber", HuberWidth: new(0.1)},
		"elastic":   lasso.Problem{A: array, B: b, LambdaRatio: ratio, L1Ratio: new(0.3)},
		"positive":  lasso.Problem{A: array, B: b, LambdaRatio: ratio, Positive: true},
		"factors":   lasso.Problem{A: array, B: b, LambdaRatio: ratio, PenaltyFactors: factors, Standardize: true},
		"groups":    lasso.Problem{A: array, B: labels, LambdaRatio: ratio, Groups: groups, Loss: "logistic", Intercept: true},
		"sparse":    lasso.Problem{A: sparse, B: b, LambdaRatio: ratio, Intercept: true},
		"sparse-lr": lasso.Problem{A: sparse, B: labels, LambdaRatio: ratio, Loss: "logistic"},
		"bucket":    bucket.Problem{A: array, B: b, Lambda: 0.01},
	}
}

var shapes = [][2]int{{30, 3000}, {700, 40}}

func TestRanksReachTheOptimum(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, shape := range shapes {
		for name, p := range regressions(t, shape[0], shape[1]) {
			whole := setUp(t, t.Context(), p)
			want := solve(t, whole, nil)
			eachTeam(t, fmt.Sprint(shape, name), func(t *testing.T, ctx context.Context, _ *spread.Leader) {
				got := solve(t, setUp(t, ctx, p), nil)
				checkProof(t, whole, got.X, got.Assessment)
				if got.Tried > want.Tried+want.Tried/2+2 {
					t.Errorf("%d cycles, and %d in one process", got.Tried, want.Tried)
				}
			})
		}
	}
}

func TestRanksFollowAPath(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, shape := range shapes {
		all := regressions(t, shape[0], shape[1])
		for _, name := range []string{"scaled", "logistic", "elastic", "factors", "sparse"} {
			p := all[name].(lasso.Problem)
			p.Path = 12
			whole := setUp(t, t.Context(), p)
			eachTeam(t, fmt.Sprint(shape, name), func(t *testing.T, ctx context.Context, _ *spread.Leader) {
				in := setUp(t, ctx, p)
				for k := 1; k < p.Path; {
					solved, err := in.Ahead(ctx, k, tolerance)
					if len(solved) == 0 {
						t.Fatalf("point %d is not solved: %v", k, err)
					}
					for _, s := range solved {
						x := make([]float64, in.Level.Dim())
						for place, j := range s.Index {
							x[j] = s.Value[place]
						}
						whole.Stage(k)
						checkProof(t, whole, x, s.Assessment)
						k++
					}
				}
			})
		}
	}
}

// Far from the solution, the ranks leave out columns that violate their conditions.
func TestASiftedGapBoundsTheError(t *testing.T) {
	t.Chdir(t.TempDir())
	all := regressions(t, 30, 3000)
	for _, name := range []string{"plain", "elastic", "positive", "factors"} {
		best := solve(t, setUp(t, t.Context(), all[name]), nil)
		_, ctx := lead(t, t.Context(), 8)
		level := setUp(t, ctx, all[name]).Level.(framework.Certifier)
		for _, share := range []float64{0.01, 0.5, 0.9, 0.999} {
			x := make([]float64, len(best.X))
			for j, v := range best.X {
				x[j] = share * v
			}
			a, err := level.Certify(x)
			if err != nil || a.Certificate.Value*a.Objective < a.Objective-best.Objective {
				t.Errorf("%s at %v of the way: %+v, %v, and the optimum is %v", name, share, a, err, best.Objective)
			}
		}
	}
}

func TestAWideCycleMovesTheSubsetAlone(t *testing.T) {
	const rows, cols, mostRounds = 20, 200_000, 10
	t.Chdir(t.TempDir())
	a := gaussian(rows, cols, 1)
	p := lasso.Problem{Data: write(t, "a.npy", npy(a, "<f8", true)), LambdaRatio: new(0.01), Intercept: true, Standardize: true}
	leader, ctx := lead(t, t.Context(), 3)
	var last spread.Traffic
	cycles := 0
	solve(t, setUp(t, ctx, p), framework.RecorderFunc(func(e framework.Event) {
		if e.Kind != framework.KindStart && e.Kind != framework.KindCycle {
			return
		}
		now := leader.Traffic()
		// The first cycle also hands out the means and the scales.
		if e.Kind == framework.KindCycle {
			cycles++
		}
		if cycles > 1 && (now.Rounds-last.Rounds > mostRounds || now.Bytes-last.Bytes > cols/4) {
			t.Errorf("cycle %d takes the traffic from %+v to %+v", cycles, last, now)
		}
		last = now
	}))
	if cycles < 2 {
		t.Errorf("%d cycles show too little", cycles)
	}
}

func TestBucketOnAGallery(t *testing.T) {
	t.Chdir(t.TempDir())
	gallery(t, "gallery", 7)
	p := bucket.Problem{A: "gallery", B: "probe.pgm", Lambda: 1e-3}
	whole := setUp(t, t.Context(), p)
	eachTeam(t, "gallery", func(t *testing.T, ctx context.Context, _ *spread.Leader) {
		got := solve(t, setUp(t, ctx, p), nil)
		checkProof(t, whole, got.X, got.Assessment)
	})
}
