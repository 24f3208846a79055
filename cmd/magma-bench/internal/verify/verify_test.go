package verify

import (
	"math"
	"testing"

	"github.com/magma-opt/magma/framework/linalg"
)

func expect(t *testing.T, name string, got Quality, objective, certificate float64) {
	t.Helper()
	if !(math.Abs(got.Objective-objective) <= 1e-12 && math.Abs(got.Certificate-certificate) <= 1e-12) {
		t.Errorf("%s: got %+v, want %v and %v", name, got, objective, certificate)
	}
}

func column(v ...float64) linalg.Matrix { return linalg.NewDense(len(v), 1, v, linalg.ColMajor) }

func TestLassoInEveryStorage(t *testing.T) {
	for name, a := range map[string]linalg.Matrix{
		"by column": linalg.NewDense(2, 2, []float64{1, 2, 0, 0}, linalg.ColMajor),
		"by row":    linalg.NewDense(2, 2, []float64{1, 0, 2, 0}, linalg.RowMajor),
		"8-bit":     linalg.NewBytes(2, 2, []uint8{4, 8, 0, 0}, linalg.ColMajor, []float64{0.25, 1}),
		"sparse":    linalg.FromTriplets(2, 2, []int32{0, 1}, []int32{0, 0}, []float64{1, 2}),
	} {
		p := Lasso{A: a, B: []float64{1, 2}, Lambda: 1}
		expect(t, name+", optimum", p.Check([]float64{0.8, 0}), 0.9, 0)
		// At 0, u = b/5 and the gap is (1 - 1/5)^2.
		expect(t, name+", zero", p.Check([]float64{0, 0}), 2.5, 0.64)
		// At 1 the residual vanishes, and with it the bound.
		expect(t, name+", exact fit", p.Check([]float64{1, 0}), 1, 1)
		if got := p.MaxLambda(); got != 5 {
			t.Errorf("%s: the largest lambda is %v, want 5", name, got)
		}
	}
}

func TestLassoCentredAndScaled(t *testing.T) {
	// The centred column has squared norm 5 and variance 5/4, and b is 3 times it.
	p := Lasso{A: column(1, 2, 3, 4), B: []float64{3, 6, 9, 12}, Lambda: 2, Intercept: true}
	expect(t, "centred", p.Check([]float64{2.6}), 5*0.4*0.4/2+2*2.6, 0)
	p.Standardize = true
	weight := 2 * math.Sqrt(1.25)
	x := 3 - weight/5
	expect(t, "scaled", p.Check([]float64{x}), 5*(3-x)*(3-x)/2+weight*x, 0)

	// The zeros that a sparse column does not store count in its variance, 3/2.
	sparse := linalg.FromTriplets(4, 1, []int32{2, 3}, []int32{0, 0}, []float64{1, 3})
	p = Lasso{A: sparse, B: []float64{10, 10, 12, 16}, Lambda: 3 / math.Sqrt(1.5), Intercept: true, Standardize: true}
	expect(t, "sparse", p.Check([]float64{1.5}), 5.25, 0)
}

func TestBucket(t *testing.T) {
	p := Bucket{A: column(1, 1, 1, 1, 1), B: []float64{1, 1, 1, 1, 10}, Lambda: 0.1}
	expect(t, "optimum", p.Check([]float64{1, 0, 0, 0, 0, 8.9}), 0.995, 0)
	// At 0 the clipped residual is scaled to u = 0.02 in every row.
	expect(t, "zero", p.Check(make([]float64, 6)), 52, 1-(14*0.02-5*0.02*0.02/2)/52)
}

func TestBoxQP(t *testing.T) {
	inf := math.Inf(1)
	q := linalg.FromTriplets(2, 2, []int32{0, 1, 0, 1}, []int32{0, 0, 1, 1}, []float64{2, 1, 1, 2})
	p := BoxQP{Q: q, C: []float64{-3, 3}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}}
	expect(t, "optimum", p.Check([]float64{1.5, 0}), -2.25, 0)
	expect(t, "zero", p.Check([]float64{0, 0}), 0, 1)
	expect(t, "inside", p.Check([]float64{1, 1}), 3, 2)
	if got := p.Check([]float64{1.5, -1e-300}); got.Certificate != inf {
		t.Errorf("a point outside the box has %+v", got)
	}
}

func TestBrokenAnswersAreNeverCertified(t *testing.T) {
	a, b := column(1, 2), []float64{1, 2}
	box := BoxQP{linalg.FromTriplets(1, 1, []int32{0}, []int32{0}, []float64{1}), []float64{1}, []float64{-1}, []float64{1}}
	nan := math.NaN()
	for name, got := range map[string]Quality{
		"lasso, empty": Lasso{A: a, B: b, Lambda: 1}.Check(nil), "lasso, NaN": Lasso{A: a, B: b, Lambda: 1}.Check([]float64{nan}),
		"bucket, no e": Bucket{a, b, 1}.Check([]float64{1}), "bucket, NaN": Bucket{a, b, 1}.Check([]float64{0, nan, 0}),
		"box, empty": box.Check(nil), "box, NaN": box.Check([]float64{nan}),
	} {
		if got.Certificate <= 1 {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
