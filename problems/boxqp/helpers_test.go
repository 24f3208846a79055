package boxqp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/smoothers"
)

var inf = math.Inf(1)

// must is for set-up that cannot fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func vec(v ...float64) []float64 { return v }

func square(rows ...float64) *linalg.Dense {
	n := int(math.Sqrt(float64(len(rows))))
	return linalg.NewDense(n, n, rows, linalg.RowMajor)
}

// method is the default.
func method() framework.MAGMA { return methodWith(operators.Automatic{}) }

func methodWith(op framework.TransferOperator) framework.MAGMA {
	return framework.MAGMA{Cycle: framework.Cycle{Model: levels.Truncated{}, Operator: op, Smoother: smoothers.GaussSeidel{}, Solver: smoothers.Direct{}}}
}

// fixedOperator is the one for l that does not adapt to Q.
func fixedOperator(l *boxqp.Level) framework.TransferOperator {
	if l.Grid != nil {
		return operators.FullWeighting{}
	}
	return operators.Aggregation{}
}

func solve(t testing.TB, l *boxqp.Level, m framework.Method) *framework.Result {
	t.Helper()
	r, err := framework.Solve(t.Context(), l, m, framework.Settings{MaxIterations: 2000})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// certified solves l, and checks the answer without the level's own arithmetic.
func certified(t testing.TB, l *boxqp.Level, m framework.Method) *framework.Result {
	t.Helper()
	r := solve(t, l, m)
	if r.Status != framework.Converged {
		t.Fatalf("%s after %d cycles at %+v: %v", r.Status, r.Tried, r.Assessment, r.Cause)
	}
	if l.Box.Value(r.X) != 0 {
		t.Fatal("the answer is outside the box")
	}
	origin := make([]float64, l.Dim())
	l.Box.Prox(origin, origin, 1)
	if at, first := violation(l, r.X), violation(l, origin); at > 1.01e-6*first {
		t.Fatalf("the projected gradient is %v, from %v", at, first)
	}
	return r
}

func violation(l *boxqp.Level, x []float64) (norm float64) {
	qx := make([]float64, len(x))
	l.Q.MulVec(qx, x)
	for i, v := range x {
		g := qx[i] + l.C[i]
		if l.Box.Lower != nil && v == l.Box.Lower[i] {
			g = min(g, 0)
		}
		if l.Box.Upper != nil && v == l.Box.Upper[i] {
			g = max(g, 0)
		}
		norm = math.Hypot(norm, g)
	}
	return norm
}

type triplets struct {
	rows, cols []int32
	values     []float64
}

func (t *triplets) add(i, j int, v float64) {
	t.rows, t.cols, t.values = append(t.rows, int32(i)), append(t.cols, int32(j)), append(t.values, v)
}

func (t *triplets) edge(i, j int) { t.weightedEdge(i, j, 1) }

func (t *triplets) weightedEdge(i, j int, weight float64) {
	t.add(i, i, weight)
	t.add(j, j, weight)
	t.add(i, j, -weight)
	t.add(j, i, -weight)
}

func (t *triplets) matrix(n int) *linalg.Sparse {
	return linalg.FromTriplets(n, n, t.rows, t.cols, t.values)
}

// laplacian has edges of the given weight to the boundary: 1 fixes it, 0 frees it.
func laplacian(grid []int, boundary float64) *linalg.Sparse {
	n := 1
	for _, size := range grid {
		n *= size
	}
	var t triplets
	stride := n
	for _, size := range grid {
		stride /= size
		for i := range n {
			if k := i / stride % size; k == 0 {
				t.add(i, i, boundary)
				t.add(i+(size-1)*stride, i+(size-1)*stride, boundary)
			} else {
				t.edge(i, i-stride)
			}
		}
	}
	return t.matrix(n)
}

// shuffled returns l without its grid, with the variables in a random order.
func shuffled(l *boxqp.Level) *boxqp.Level {
	n := l.Dim()
	var t triplets
	c, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	place := rand.New(rand.NewPCG(1, 2)).Perm(n)
	for j, to := range place {
		rows, values := l.Q.Column(j)
		for k, i := range rows {
			t.add(place[i], to, values[k])
		}
		c[to], lower[to], upper[to] = l.C[j], l.Box.Lower[j], l.Box.Upper[j]
	}
	return must(boxqp.New(t.matrix(n), c, boxqp.Options{Lower: lower, Upper: upper}))
}

func within(n int, bound float64) boxqp.Options {
	return boxqp.Options{Lower: linalg.Filled(n, -bound), Upper: linalg.Filled(n, bound)}
}

func normal(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}
