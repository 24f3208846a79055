package lasso_test

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

// file writes a fixture, and returns its path.
func file(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestColumnThatVariesOnlyByRoundingIsConstant(t *testing.T) {
	data := file(t, "data.csv", "y,a,third\n1,1,0.3\n2.5,2,0.30000000000000004\n2.9,3,0.3\n4.4,4,0.30000000000000004\n")
	for _, lambda := range []float64{0, 0.01} {
		instance := setUp(t, lasso.Problem{Data: data, Lambda: &lambda, Intercept: true, Standardize: true})
		x := instance.Layout.Answer(solve(t, instance.Level, usual, framework.Settings{}).X)
		noted := slices.ContainsFunc(instance.Details, func(d problems.Detail) bool { return strings.Contains(d.Text, "coefficient 0: third") })
		if x[1] != 0 || math.Abs(x[0]-1.06) > 0.01 || !noted {
			t.Errorf("lambda %v: x is %v, with %v", lambda, x, instance.Details)
		}
	}
}

func TestCubicInYears(t *testing.T) {
	var data, b []float64
	for year := 1990.0; year <= 2020; year++ {
		data, b = append(data, year, year*year, year*year*year), append(b, (year-2005)*(year-2005)*(year-2005)/1000)
	}
	for _, standardize := range []bool{false, true} {
		l := build(t, rows(len(b), 3, data...), b, lasso.Options{Intercept: true, Standardize: standardize})
		r := solve(t, l, usual, framework.Settings{})
		if x, _ := l.Coefficients(r.X); math.Abs(x[2]/0.001-1) > 1e-6 || r.Objective > 1e-12 {
			t.Errorf("x is %v, with the objective %v", x, r.Objective)
		}
		// A gradient method cannot solve this, and must not say that it has.
		slow, err := framework.Solve(t.Context(), l, smoothers.FISTA{}, framework.Settings{MaxIterations: 2000})
		if err != nil || slow.Status == framework.Converged && slow.Objective > 1e-9 {
			t.Errorf("FISTA ended as %s at %v, %v", slow.Status, slow.Objective, err)
		}
	}
}

// With both signs known, A'(Ax - b) = -lambda s is solved in exact arithmetic.
func TestNearlySingularPair(t *testing.T) {
	const corner, lambda = 1.00000005, 1e-8
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	epsilon := new(big.Rat).Sub(exact(corner), exact(1))
	// For s = (-1, 1), the residual is r1 = lambda + 2 lambda/epsilon and r2 = -2 lambda/epsilon.
	r2 := new(big.Rat).Quo(exact(-2*lambda), epsilon)
	r1 := new(big.Rat).Sub(exact(lambda), r2)
	x2 := new(big.Rat).Add(exact(1), new(big.Rat).Sub(r2, r1))
	want, _ := x2.Quo(x2, epsilon).Float64()

	l := build(t, rows(2, 2, 1, 1, 1, corner), []float64{1, 2}, lasso.Options{Lambda: lambda})
	if r := solve(t, l, usual, framework.Settings{MaxIterations: 20}); math.Abs(r.X[1]/want-1) > 1e-4 {
		t.Errorf("x is %v, want %v in its second entry", r.X, want)
	}
}

// unpenalised draws integer data with a known least-squares solution: the residual is
// orthogonal to the columns, since each row comes twice with opposite errors.
func unpenalised(rng *rand.Rand) (a *mat.Dense, b, x []float64) {
	n := 1 + rng.IntN(12)
	half := 2*n + 2 + rng.IntN(20)
	a, x = mat.NewDense(2*half, n, nil), make([]float64, n)
	for j := range n {
		distance := 1.0
		if j > 0 && rng.IntN(3) == 0 {
			distance = math.Ldexp(1, -rng.IntN(15))
		}
		for i := range half {
			v := distance * float64(rng.IntN(33)-16)
			if distance < 1 {
				v += a.At(i, 0)
			}
			a.Set(i, j, v)
		}
		x[j] = float64(1 + rng.IntN(5))
	}
	noise, steep := float64(rng.IntN(3)), math.Ldexp(1, 10*rng.IntN(2))
	b = make([]float64, 2*half)
	for i := range half {
		if i == 0 {
			floats.Scale(steep, a.RawRowView(i))
		}
		a.SetRow(half+i, a.RawRowView(i))
		fit, miss := floats.Dot(a.RawRowView(i), x), noise*float64(rng.IntN(5))
		b[i], b[half+i] = fit+miss, fit-miss
	}
	return a, b, x
}

func TestLeastSquaresConvergesToItsExactSolution(t *testing.T) {
	unsolved := 0
	for seed := range uint64(*draws) {
		a, b, want := unpenalised(rand.New(rand.NewPCG(seed, 8)))
		m, n := a.Dims()
		l := build(t, rows(m, n, a.RawMatrix().Data...), b, lasso.Options{Shape: &lasso.Shape{Positive: seed%2 == 0}})
		r, err := framework.Solve(t.Context(), l, usual, framework.Settings{MaxIterations: 2000})
		switch {
		case err != nil:
			t.Fatal(err)
		case r.Status != framework.Converged:
			unsolved++
			t.Logf("seed %d: %s at %+v, %v", seed, r.Status, r.Assessment, r.SecondTest)
		case !floats.EqualApprox(r.X, want, 1e-4):
			t.Errorf("seed %d: x is %v, want %v", seed, r.X, want)
		}
	}
	if 1000*unsolved >= *draws {
		t.Errorf("%d of %d are unsolved", unsolved, *draws)
	}
}

func TestSeparableClassesHaveNoMinimum(t *testing.T) {
	a, b := rows(4, 2, -2, 1, -1, -1, 1, 1, 2, -1), []float64{0, 0, 1, 1}
	for _, method := range []framework.Method{usual, smoothers.FISTA{}} {
		l := build(t, a, b, lasso.Options{Loss: linear.Logistic{}, Intercept: true})
		r, err := framework.Solve(t.Context(), l, method, framework.Settings{})
		if err != nil || r.Status != framework.Unbounded || r.Iterations > 10 || !strings.Contains(r.Cause.Error(), "separate the classes") {
			t.Errorf("%T: %s after %d iterations: %v, %v", method, r.Status, r.Iterations, r.Cause, err)
		}
	}
	_, err := lasso.New(a, b, lasso.Options{Loss: linear.Logistic{}, Lambda: 1, Shape: &lasso.Shape{Factors: []float64{0, 1}}})
	if !errors.Is(err, framework.Unbounded) {
		t.Errorf("with the separating column free: %v", err)
	}
}

// One column marks rows of a single class. Its coefficient has no limit, but the objective has.
func TestClassesThatSeparateInPartReachTheInfimum(t *testing.T) {
	a := rows(6, 2, 1, 0, 1, 0, 1, 0, 1, 0, 1, 1, 1, 1)
	l := build(t, a, []float64{0, 1, 1, 1, 1, 1}, lasso.Options{Loss: linear.Logistic{}})
	want := -math.Log(0.25) - 3*math.Log(0.75)
	if r := solve(t, l, usual, framework.Settings{MaxIterations: 100}); math.Abs(r.Objective/want-1) > 1e-6 {
		t.Errorf("the objective is %v, want %v", r.Objective, want)
	}
}

func TestFlagsShapeTheProblem(t *testing.T) {
	// The columns are orthogonal under the weights, each with a weighted square of 4, and A'Wb is (12, -16, 8).
	data := file(t, "data.csv", "y,a,w,b,c\n3,1,4,0,0\n-4,0,4,1,0\n2,0,4,0,1\n100,1,0,1,1\n")
	groups, factors := file(t, "groups.txt", "one\none\ntwo\n"), file(t, "factors.txt", "0\n2\n1\n")
	for name, c := range map[string]struct {
		p    lasso.Problem
		want []float64
	}{
		"weights":  {lasso.Problem{Alpha: new(4.0 / 12)}, []float64{2, -3, 1}},
		"positive": {lasso.Problem{Lambda: new(0.0), Positive: true}, []float64{3, 0, 2}},
		"l1 ratio": {lasso.Problem{Lambda: new(8.0), L1Ratio: new(0.5)}, []float64{1, -1.5, 0.5}},
		"factors":  {lasso.Problem{LambdaRatio: new(0.5), PenaltyFactors: factors}, []float64{3, -2, 1}},
		"groups":   {lasso.Problem{Lambda: new(10 / math.Sqrt2), Groups: groups}, []float64{1.5, -2, 2 - 2.5/math.Sqrt2}},
		"huber":    {lasso.Problem{Lambda: new(2.0), Loss: "huber", HuberWidth: new(1.0)}, []float64{2.5, -3.5, 1.5}},
	} {
		c.p.Data, c.p.Weights = data, "w"
		instance := setUp(t, c.p)
		x := solve(t, instance.Level, usual, framework.Settings{Tolerance: 1e-12}).X
		if !floats.EqualApprox(x, c.want, 1e-5) || !slices.Equal(instance.Layout.Names, []string{"a", "b", "c"}) {
			t.Errorf("%s: %v is %v, want %v", name, instance.Layout.Names, x, c.want)
		}
	}
}

func TestCombinationsWithoutAMeaningAreRefusedByName(t *testing.T) {
	data := file(t, "data.csv", "y,a,b\n3,1,4\n-4,0,4\n2,0,1\n")
	pair := file(t, "groups.txt", "g\ng\n")
	for want, p := range map[string]lasso.Problem{
		"--huber-width goes only":  {HuberWidth: new(1.0)},
		`no loss "hinge"`:          {Loss: "hinge"},
		"--l1-ratio is 2":          {L1Ratio: new(2.0)},
		"at --l1-ratio 0":          {L1Ratio: new(0.0), Path: 5},
		"two labels, but row 3":    {Loss: "logistic"},
		"counts or rates, but row": {Loss: "poisson"},
		"neither a file nor":       {Weights: "w"},
		"weight of row 2 is -1":    {Weights: file(t, "w.txt", "1\n-1\n1\n")},
		"has 3 entries, and":       {PenaltyFactors: file(t, "f.txt", "1\n1\n1\n")},
		"it needs one factor":      {Groups: pair, PenaltyFactors: file(t, "f.txt", "1\n2\n")},
	} {
		p.Data, p.Lambda = data, new(1.0)
		loaded, err := p.Load(t.Context())
		if err == nil {
			_, err = loaded.SetUp(t.Context())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
