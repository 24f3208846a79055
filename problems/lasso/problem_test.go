package lasso_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

func setUp(t *testing.T, p lasso.Problem) *problems.Instance {
	t.Helper()
	data, err := p.Load(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	instance, err := data.SetUp(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return instance
}

func TestPathFollowsTheClosedForm(t *testing.T) {
	path := filepath.Join(t.TempDir(), "line.csv")
	if err := os.WriteFile(path, []byte("y,a\n3,1\n6,2\n9,3\n12,4\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	instance := setUp(t, lasso.Problem{Data: path, Alpha: new(0.15 / 4), Intercept: true, Path: 3})
	var x []float64
	for k, lambda := range []float64{15, 1.5, 0.15} {
		details := instance.Stage(k)
		x = solve(t, instance.Level, usual, framework.Settings{Start: x}).X
		if math.Abs(details[0].Value-lambda) > 1e-12 || math.Abs(x[0]-(3-lambda/5)) > 1e-9 {
			t.Errorf("stage %d: %v gives %v", k, details, x)
		}
	}
}

func TestParametersAreCheckedBeforeFiles(t *testing.T) {
	for want, p := range map[string]lasso.Problem{
		"exactly one of":       {Data: "x", Lambda: new(1.0), Alpha: new(1.0)},
		"--lambda-ratio is -1": {Data: "x", LambdaRatio: new(-1.0)},
		"either --A and --b":   {A: "x", Lambda: new(1.0)},
		"--target picks":       {A: "x", B: "y", Target: "z", Lambda: new(1.0)},
		"must be above 0":      {Data: "x", Lambda: new(0.0), Path: 5},
	} {
		if _, err := p.Load(context.Background()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func realData(t *testing.T, name string) string {
	if os.Getenv("MAGMA_TESTDATA") == "" {
		t.Skip("MAGMA_TESTDATA is not set")
	}
	return filepath.Join(os.Getenv("MAGMA_TESTDATA"), name)
}

func smoothedOn(op framework.TransferOperator) framework.MAGMA {
	return framework.MAGMA{Cycle: framework.Cycle{Model: levels.Smoothed{}, Operator: op, Smoother: smoothers.ProxGradient{}, Solver: smoothers.MFISTA{Steps: 5}, Levels: 3}}
}

// scikit-learn, glmnet and skglm agree on these optima.
func TestReferenceOptima(t *testing.T) {
	for _, c := range []struct {
		file             string
		ratio, objective float64
		standard         bool
		method           framework.MAGMA
	}{
		{"regression/golub.csv", 0.01, 1.0447468, true, usual},
		{"regression/gasoline.csv", 0.001, 0.75167158, true, usual},
		{"regression/small_train.dat", 0.01, 293.60615, false, usual},
		{"regression/small_train.dat", 0.01, 293.60615, false, smoothedOn(operators.FullWeighting{})},
		{"regression/small_train.dat", 0.01, 293.60615, false, smoothedOn(operators.Aggregation{})},
	} {
		instance := setUp(t, lasso.Problem{Data: realData(t, c.file), LambdaRatio: &c.ratio, Intercept: c.standard, Standardize: c.standard})
		if r := solve(t, instance.Level, c.method, framework.Settings{}); math.Abs(r.Objective/c.objective-1) > 1e-7 {
			t.Errorf("%s on %T: %v, want %v", c.file, c.method.Operator, r.Objective, c.objective)
		}
	}
}

// The values are skglm's, and glmnet's for golub.
func TestLogisticReferenceOptima(t *testing.T) {
	for file, c := range map[string]struct {
		p         lasso.Problem
		objective float64
		nonzeros  int
	}{
		"classification/a9a":        {lasso.Problem{Lambda: new(8.7605)}, 10795.839099, 53},
		"classification/arcene.mat": {lasso.Problem{Lambda: new(122.83)}, 40.5044913, 90},
		"classification/PCMAC.mat":  {lasso.Problem{Lambda: new(4.515)}, 560.225711, 152},
		"regression/golub.csv":      {lasso.Problem{LambdaRatio: new(0.01), Intercept: true, Standardize: true}, 2.7652413, 27},
	} {
		c.p.Data, c.p.Loss = realData(t, file), "logistic"
		r := solve(t, setUp(t, c.p).Level, usual, framework.Settings{})
		if math.Abs(r.Objective/c.objective-1) > 1e-7 || linalg.Nonzeros(r.X) != c.nonzeros || r.Tried > 20 {
			t.Errorf("%s: %v with %d non-zeros after %d cycles", file, r.Objective, linalg.Nonzeros(r.X), r.Tried)
		}
	}
}

func TestTightGapOnDiabetes(t *testing.T) {
	p := lasso.Problem{Data: realData(t, "regression/diabetes.tab.txt"), LambdaRatio: new(0.01), Intercept: true, Standardize: true}
	for _, m := range []framework.Method{usual, smoothedOn(operators.FullWeighting{}), smoothers.FISTA{}} {
		if r := solve(t, setUp(t, p).Level, m, framework.Settings{Tolerance: 1e-11}); r.Certificate.Value > 1e-11 {
			t.Errorf("%T: the gap is %g", m, r.Certificate.Value)
		}
	}
}
