package terms_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
)

var inf = math.Inf(1)

// Each case has g(point) and the prox of point at step 1/2, worked by hand.
var (
	point = []float64{3, -4, 0.5, 0}
	cases = map[string]struct {
		g     framework.Smoothable
		value float64
		prox  []float64
	}{
		"zero":         {terms.L1{}, 0, point},
		"l1":           {terms.L1{Lambda: 2}, 15, []float64{2, -3, 0, 0}},
		"weighted":     {terms.WeightedL1{Weights: []float64{2, 10, 0, 1}}, 46, []float64{2, 0, 0.5, 0}},
		"elastic net":  {terms.ElasticNet{L1: 2, L2: 2}, 40.25, []float64{1, -1.5, 0, 0}},
		"group":        {terms.GroupL2{Groups: [][]int{{1, 0}, {3}}, Lambda: 2}, 10, []float64{2.4, -3.2, 0.5, 0}},
		"small group":  {terms.GroupL2{Groups: [][]int{{2, 3}}, Lambda: 2}, 1, []float64{3, -4, 0, 0}},
		"non-negative": {terms.NonNegative{}, inf, []float64{3, 0, 0.5, 0}},
		"box":          {terms.Box{Lower: []float64{-inf, -1, 0, 1}, Upper: []float64{2, inf, 1, 1}}, inf, []float64{2, -1, 0.5, 1}},
		"simplex":      {terms.Simplex{}, inf, []float64{1, 0, 0, 0}},
		"upper bounds": {terms.Box{Upper: []float64{3, 0, 1, 0}}, 0, point},
	}
)

func random(rng *rand.Rand, scale float64) []float64 {
	return []float64{scale * rng.NormFloat64(), scale * rng.NormFloat64(), scale * rng.NormFloat64(), scale * rng.NormFloat64()}
}

func TestClosedForms(t *testing.T) {
	for name, c := range cases {
		if got := c.g.Value(point); got != c.value {
			t.Errorf("%s: value %v, want %v", name, got, c.value)
		}
		apart, inPlace := make([]float64, 4), slices.Clone(point)
		c.g.Prox(apart, point, 0.5)
		c.g.Prox(inPlace, inPlace, 0.5)
		if !floats.EqualApprox(apart, c.prox, 1e-15) || !slices.Equal(apart, inPlace) {
			t.Errorf("%s: prox %v, and %v in place; want %v", name, apart, inPlace, c.prox)
		}
	}
}

// p is the prox of v exactly when (v - p)/step is a subgradient at p.
func TestProxIsOptimal(t *testing.T) {
	for name, c := range cases {
		rng := rand.New(rand.NewPCG(1, 2))
		for range 500 {
			v, p, step := random(rng, 3), make([]float64, 4), math.Exp(rng.NormFloat64())
			c.g.Prox(p, v, step)
			d := random(rng, math.Pow(10, -3*rng.Float64()))
			u := floats.AddTo(make([]float64, 4), p, d)
			c.g.Prox(u, u, 1e-30) // into the domain
			floats.SubTo(d, u, p)
			floats.Sub(v, p)
			if !(c.g.Value(u) >= c.g.Value(p)+floats.Dot(v, d)/step-1e-12) || c.g.Value(p) == inf {
				t.Fatalf("%s: %v beats the prox %v", name, u, p)
			}
		}
	}
}

func TestSmoothing(t *testing.T) {
	const mu = 0.3
	for name, c := range cases {
		rng := rand.New(rand.NewPCG(3, 4))
		for range 100 {
			x, y := random(rng, 0.5), random(rng, 0.5)
			want := fd.Gradient(nil, func(x []float64) float64 { return c.g.Smoothed(nil, x, mu) }, x, &fd.Settings{Formula: fd.Central})
			floats.AddConst(1, want)
			gradX, gradY := []float64{1, 1, 1, 1}, []float64{1, 1, 1, 1}
			if c.g.Smoothed(gradX, x, mu) != c.g.Smoothed(nil, x, mu) || !floats.EqualApprox(gradX, want, 1e-5) {
				t.Fatalf("%s: gradient plus one is %v, want %v", name, gradX, want)
			}
			c.g.Smoothed(gradY, y, mu)
			if floats.Distance(gradX, gradY, 2) > c.g.Curvature(mu)*floats.Distance(x, y, 2)*(1+1e-12) {
				t.Fatalf("%s: the gradient changes faster than the curvature allows", name)
			}
			c.g.Prox(x, x, 0.1)
			if gap := c.g.Smoothed(nil, x, 1e-9) - c.g.Value(x); math.Abs(gap) > 1e-7 {
				t.Fatalf("%s: a narrow smoothing is off by %v", name, gap)
			}
		}
	}
}

func TestLongSum(t *testing.T) {
	if got := (terms.L1{Lambda: 1}).Value(slices.Repeat([]float64{-0.1}, 1_000_000)); math.Abs(got-1e5) > 1e-9 {
		t.Errorf("got %v, want 1e5", got)
	}
}
