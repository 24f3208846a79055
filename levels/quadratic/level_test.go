package quadratic_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/smoothers/gaussseidel"
)

// banded returns a definite level whose rows couple at the given distances, and
// repeat but for a few.
func banded(random *rand.Rand, n int, distances ...int) (l *quadratic.Level, x []float64) {
	var rows, cols []int32
	var values []float64
	c, x := make([]float64, n), make([]float64, n)
	for i := range int32(n) {
		c[i], x[i] = 3*random.NormFloat64(), 2*random.Float64()-1
		rows, cols, values = append(rows, i), append(cols, i), append(values, float64(2*len(distances)+1+random.IntN(101)/100))
		for k, distance := range distances {
			if j := i - int32(distance); j >= 0 {
				v := -1 / float64(k+1)
				rows, cols, values = append(rows, i, j), append(cols, j, i), append(values, v, v)
			}
		}
	}
	box := terms.Box{Lower: linalg.Filled(n, -1), Upper: linalg.Filled(n, 1)}
	return quadratic.New(linalg.FromTriplets(n, n, rows, cols, values), c, box, nil), x
}

var bands = [][]int{nil, {1}, {1, 2}, {1, 20}, {30}, {1, 99, 100, 101}, {1, 3000}}

func TestGradientAndDifference(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, distances := range bands {
		l, x := banded(random, 15000, distances...)
		got, want := make([]float64, len(x)), make([]float64, len(x))
		l.Q.MulVec(want, x)
		f := floats.Dot(x, want)/2 + floats.Dot(x, l.C)
		floats.Add(want, l.C)
		if e := l.Eval(got, x); math.Abs(e-f) > 1e-8 || !floats.EqualApprox(got, want, 1e-13) {
			t.Errorf("%v: f is %v, want %v; the gradients are %v apart", distances, e, f, floats.Distance(got, want, 2))
		}
		y := slices.Clone(x)
		y[77] += 1e-15
		if change, err := l.Difference(x, y); err != nil || math.Abs(change/((y[77]-x[77])*want[77])-1) > 1e-9 {
			t.Errorf("%v: a step far under the rounding of f changes it by %v (%v)", distances, change, err)
		}
	}
}

func TestSweepsDescendToTheSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, distances := range bands {
		l, x := banded(random, 15000, distances...)
		grad := make([]float64, len(x))
		for k, before := 0, l.Eval(nil, x); k < 30; k++ {
			gaussseidel.New(l).Sweep(x, 1.2, k%4 > 1)
			after := l.ProjectedGradient(grad, x)
			if after > before+1e-9 {
				t.Fatalf("%v: sweep %d raised f from %v to %v", distances, k, before, after)
			}
			before = after
		}
		if norm := linalg.Norm(grad); norm > 1e-9 {
			t.Errorf("%v: the projected gradient is %v", distances, norm)
		}
	}
}

func TestSearch(t *testing.T) {
	q := linalg.FromTriplets(2, 2, []int32{0, 1}, []int32{0, 1}, []float64{1, 1})
	l := quadratic.New(q, []float64{-1, -1}, terms.Box{Lower: []float64{0, 0}, Upper: []float64{0.3, 9}}, nil)
	for _, c := range []struct{ d, want []float64 }{
		{[]float64{5, 0.9}, []float64{0.3, 1}},
		{[]float64{0, 1.2}, []float64{0.1, 1}},
		{[]float64{-1, -1}, []float64{0.1, 0.1}},
		{[]float64{math.NaN(), 1}, []float64{0.1, 0.1}},
	} {
		x := []float64{0.1, 0.1}
		if _, err := l.Search(x, c.d); err != nil || x[0] != c.want[0] || math.Abs(x[1]-c.want[1]) > 1e-15 {
			t.Errorf("along %v: got %v (%v), want %v", c.d, x, err, c.want)
		}
	}
}

func TestCholeskySolvesOnASubset(t *testing.T) {
	l, want := banded(rand.New(rand.NewPCG(5, 6)), 900, 1, 70, 450)
	shift, b := linalg.Filled(len(want), 0.5), make([]float64, len(want))
	for i := 0; i < len(want); i += 7 {
		shift[i], want[i] = math.Inf(1), 0
	}
	l.Q.MulVec(b, want)
	floats.AddScaled(b, 0.5, want)
	c := quadratic.NewCholesky(l.Q)
	if !c.Factor(t.Context(), shift) {
		t.Fatal("a definite matrix was refused")
	}
	c.Solve(b)
	if !floats.EqualApprox(b, want, 1e-12) {
		t.Errorf("the solution is off by %v", floats.Distance(b, want, 2))
	}
	if c.Factor(t.Context(), linalg.Filled(len(want), -5)) {
		t.Error("an indefinite matrix was factored")
	}
}
