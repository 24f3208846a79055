package terms_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/magma-opt/magma/framework/terms"
)

// projectBySorting is the textbook projection on the simplex.
func projectBySorting(v []float64) []float64 {
	sorted := slices.Sorted(slices.Values(v))
	slices.Reverse(sorted)
	sum, level := 0.0, math.Inf(-1)
	for i, u := range sorted {
		sum += u
		level = max(level, (sum-1)/float64(i+1))
	}
	p := make([]float64, len(v))
	for i, u := range v {
		p[i] = max(u-level, 0)
	}
	return p
}

func TestSimplexProjectionAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 7, 100_000} {
		for _, spread := range []float64{0, 1e-6, 1e-2, 1, 1e9} {
			v := make([]float64, n)
			for i := range v {
				v[i] = spread * rng.NormFloat64()
			}
			want := projectBySorting(v)
			terms.Simplex{}.Prox(v, v, 1)
			if !floats.EqualApprox(v, want, 1e-14*(1+spread)) || (terms.Simplex{}).Value(v) != 0 {
				t.Errorf("%d entries of size %g: off by %g, with the sum %v", n, spread, floats.Distance(v, want, 1), floats.Sum(v))
			}
		}
	}
}

func TestSimplexProjectionIgnoresACommonPart(t *testing.T) {
	v := []float64{1e15 + 0.5, 1e15, 1e15 - 3}
	terms.Simplex{}.Prox(v, v, 1)
	if !slices.Equal(v, []float64{0.75, 0.25, 0}) {
		t.Errorf("got %v", v)
	}
}

func TestSimplexRefusesWhatIsOutside(t *testing.T) {
	for _, x := range [][]float64{{0.5, 0.5 + 1e-12}, {0.5, -0.5}, {1.5, -0.5}, {1, math.NaN()}, {0, 0}} {
		if got := (terms.Simplex{}).Value(x); got != inf {
			t.Errorf("the value at %v is %v", x, got)
		}
	}
}

func TestEntropyStep(t *testing.T) {
	z, grad := []float64{0.5, 0.25, 0.25}, []float64{1e3, 1e3 + 1, 1e3 - 1}
	got := make([]float64, 3)

	// The factors are 1, 1/2 and 2.
	divergence := terms.Simplex{}.Mirror(got, z, grad, math.Ln2)
	want := []float64{4.0 / 9, 1.0 / 9, 4.0 / 9}
	if !floats.EqualApprox(got, want, 1e-15) || math.Abs(divergence-stat.KullbackLeibler(want, z)) > 1e-15 {
		t.Errorf("got %v at a divergence of %v, want %v at %v", got, divergence, want, stat.KullbackLeibler(want, z))
	}

	// A short step has half the variance of step grad.
	divergence = terms.Simplex{}.Mirror(got, z, grad, 1e-9)
	if math.Abs(divergence/0.25e-18-1) > 1e-6 {
		t.Errorf("a short step has the divergence %v, want 2.5e-19", divergence)
	}

	// A long one ends at a vertex, and can be undone.
	divergence = terms.Simplex{}.Mirror(got, z, grad, 1e200)
	if got[2] != 1 || math.Abs(divergence-math.Log(4)) > 1e-15 {
		t.Errorf("a long step ends at %v, with the divergence %v", got, divergence)
	}
	terms.Simplex{}.Mirror(z, got, []float64{0, 1, 1}, 1e3)
	if z[0] != 1 {
		t.Errorf("a weight that was lost came back as %v", z[0])
	}
}
