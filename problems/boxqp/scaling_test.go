package boxqp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/boxqp"
)

func TestValuesImposedByAPenalty(t *testing.T) {
	const side = 150 // too large to be solved whole
	onEdge := func(i int) bool { return i < side || i >= side*(side-1) || i%side == 0 || i%side == side-1 }
	scattered := func(i int) bool { return i*i%1009 == 2 }
	for k, isPinned := range []func(int) bool{onEdge, scattered} {
		for _, weight := range []float64{1e6, 1e30} {
			q, c := laplacian([]int{side, side}, 0), make([]float64, side*side)
			for i := range c {
				rows, values := q.Column(i)
				for e, j := range rows {
					if int(j) == i && isPinned(i) {
						values[e], c[i] = values[e]+weight, -weight
					}
				}
			}
			for _, grid := range [][]int{nil, {side, side}} {
				l := must(boxqp.New(q, c, boxqp.Options{Lower: make([]float64, len(c)), Grid: grid}))
				r := certified(t, l, method())
				if !floats.EqualApprox(r.X, linalg.Filled(len(c), 1), 1e-4) || r.Tried > 40 {
					t.Errorf("case %d, weight %g, grid %v: x is down to %v after %d cycles", k, weight, grid, floats.Min(r.X), r.Tried)
				}
			}
		}
	}
}

func TestLoadThatSumsToZeroInSinglePrecision(t *testing.T) {
	for _, grid := range [][]int{{65, 65}, {8, 8}, {3000}} {
		q := laplacian(grid, 0)
		c := normal(rand.New(rand.NewPCG(1, 1)), q.Cols)
		floats.AddConst(-floats.Sum(c)/float64(len(c)), c)
		for i, v := range c {
			c[i] = float64(float32(v))
		}
		for _, declared := range [][]int{nil, grid} {
			l := must(boxqp.New(q, c, boxqp.Options{Grid: declared}))
			r := certified(t, l, method())
			if spread := floats.Max(r.X) - floats.Min(r.X); linalg.MaxNorm(r.X) > 3*spread {
				t.Errorf("grid %v: x has drifted to %v", declared, linalg.MaxNorm(r.X))
			}
		}
	}
}

func TestManyFloatingParts(t *testing.T) {
	const side = 120
	random := rand.New(rand.NewPCG(2, 2))
	g := graph{n: side * side}
	for i := range g.n {
		for _, j := range []int{i - 1, i - side} {
			if j >= 0 && random.Float64() < 0.4 {
				g.edges = append(g.edges, [2]int{i, j})
			}
		}
	}
	p := plant(random, g.laplacian(random, 0).matrix(g.n), nil)
	p.seen = g.differences
	l := must(boxqp.New(p.q, p.c, p.opts))
	if r := certified(t, l, method()); p.errorOf(r.X) > wrongAnswer || linalg.MaxNorm(r.X) > 100 {
		t.Errorf("the error is %v, and x reaches %v", p.errorOf(r.X), linalg.MaxNorm(r.X))
	}
}

func TestChainOfHighContrastIsSolvedAtOnce(t *testing.T) {
	const n = 70
	random := rand.New(rand.NewPCG(3, 3))
	var chain triplets
	for i := range n {
		chain.add(i, i, 1e-5)
		if i > 0 {
			chain.weightedEdge(i, i-1, math.Ldexp(1, random.IntN(21)-10))
		}
	}
	q, c := chain.matrix(n), normal(random, n)
	var want mat.VecDense
	if err := want.SolveVec(q, mat.NewVecDense(n, c)); err != nil {
		t.Fatal(err)
	}
	floats.Scale(-1, c)
	l := must(boxqp.New(q, c, boxqp.Options{Grid: []int{n}}))
	if r := certified(t, l, method()); r.Tried > 3 || !floats.EqualApprox(r.X, want.RawVector().Data, 1e-6) {
		t.Errorf("%d cycles gave %v", r.Tried, r.X)
	}
}

func TestStartThatIsOptimalToRounding(t *testing.T) {
	q := laplacian([]int{9, 9}, 1)
	lower, c := normal(rand.New(rand.NewPCG(4, 4)), 81), make([]float64, 81)
	for i, v := range lower {
		lower[i] = math.Abs(v)
	}
	q.MulVec(c, lower)
	for i := range c {
		c[i] = -math.Nextafter(c[i], inf)
	}
	l := must(boxqp.New(q, c, boxqp.Options{Lower: lower}))
	if r := solve(t, l, method()); r.Status != framework.Converged || !floats.EqualApprox(r.X, lower, 1e-12) {
		t.Errorf("%s at %+v", r.Status, r.Assessment)
	}
}

func TestRoundedGramMatrixIsConvex(t *testing.T) {
	const rows, cols = 100, 130
	for name, round := range map[string]func(float64) float64{
		"single precision": func(v float64) float64 { return float64(float32(v)) },
		"seven digits":     func(v float64) float64 { return must(strconv.ParseFloat(fmt.Sprintf("%.7g", v), 64)) },
	} {
		for _, mean := range []float64{0, 2} {
			random := rand.New(rand.NewPCG(5, 5))
			entries := normal(random, rows*cols)
			floats.AddConst(mean, entries)
			a, c := mat.NewDense(rows, cols, entries), mat.NewVecDense(cols, nil)
			c.MulVec(a.T(), mat.NewVecDense(rows, normal(random, rows)))
			exact, rounded := gram(a), gram(a)
			for k, v := range rounded.Value {
				rounded.Value[k] = round(v)
			}
			var objectives []float64
			for _, q := range []*linalg.Sparse{exact, rounded} {
				l := must(boxqp.New(q, c.RawVector().Data, boxqp.Options{Lower: make([]float64, cols)}))
				objectives = append(objectives, certified(t, l, method()).Objective)
			}
			if !(math.Abs(objectives[1]-objectives[0]) <= 1e-4*math.Abs(objectives[0])) {
				t.Errorf("%s, mean %v: the objectives are %v", name, mean, objectives)
			}
		}
	}
}

func TestRefusalGivesTheCurvatureAndAWayOut(t *testing.T) {
	q := square(1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1) // Its least eigenvalue is -0.2.
	opts := within(3, 1)
	l := must(boxqp.New(q, vec(1, 0, 0), opts))
	message := solve(t, l, method()).Cause.Error()
	size := must(strconv.ParseFloat(regexp.MustCompile(`-0\.\d+`).FindString(message), 64))
	if size < -0.2 || size > -0.18 || !strings.Contains(message, "--ridge") {
		t.Errorf("the message is %q", message)
	}
	opts.Ridge = 0.25
	l = must(boxqp.New(q, vec(1, 0, 0), opts))
	certified(t, l, method())
}

// bent has a quadratic's matrix, and another f.
type bent struct{ *boxqp.Level }

func (b bent) Eval(grad, x []float64) float64 {
	linalg.Axpy(grad, 1, x)
	return b.Level.Eval(grad, x) + linalg.Dot(x, x)
}

func TestLevelThatOverridesEvalIsNotSweptAsItsQuadratic(t *testing.T) {
	l := must(boxqp.Example("torsion", 15, 15))
	_, err := framework.Solve(t.Context(), bent{l}, method(), framework.Settings{})
	if err == nil || !strings.Contains(err.Error(), "of its own") {
		t.Errorf("the error is %v", err)
	}
}
