package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func checkFunction(t *testing.T, kernel func(dst, x []float64), reference func(float64) float64, x []float64) {
	t.Helper()
	got, padded := guarded[float64](rand.New(rand.NewPCG(1, 1)), len(x))
	kernel(got, x)
	for i, v := range x {
		want := reference(v)
		near := math.Abs(got[i]-want) <= 0x1p-51*want+math.SmallestNonzeroFloat64
		if !near && got[i] != want && !(math.IsNaN(want) && math.IsNaN(got[i])) {
			t.Fatalf("at %v: got %v, want %v", v, got[i], want)
		}
	}
	if padded[8] != guard || padded[9+len(x)] != guard {
		t.Fatal("it wrote outside dst")
	}
}

func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		arguments := []float64{0, math.Inf(1), math.Inf(-1), math.NaN(), 709.4, 710, -740, -746, 1e300, -1e300, 1e-300}
		fractions := []float64{0, 1, 1e-300, math.NaN()}
		for range 20001 {
			arguments = append(arguments, rng.NormFloat64()*math.Exp(5*rng.Float64()))
			fractions = append(fractions, rng.Float64(), math.Exp(-40*rng.Float64()))
		}
		checkFunction(t, Exp, math.Exp, arguments)
		checkFunction(t, Log1p, math.Log1p, fractions)
	})
}
