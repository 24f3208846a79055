package framework

import (
	"math"
	"testing"
)

func TestStallWatch(t *testing.T) {
	const limit, never = 20_000, -1
	for name, c := range map[string]struct {
		objective, certificate func(k float64) float64
		want                   int
	}{
		"flat at the floor": {constant(1), constant(1e-12), 201},
		"flat above it":     {constant(1), constant(1e-3), 5001},
		"falling objective": {func(k float64) float64 { return 1 / (1 + k) }, constant(1e-3), never},
		"falling test":      {constant(1), func(k float64) float64 { return 1 / (1 + k) }, never},
		"rippling":          {func(k float64) float64 { return 2 - math.Cos(k) }, constant(1e-3), never},
	} {
		w, got := newStallWatch(), never
		for k := 0; k < limit && got == never; k++ {
			w.observe(k, Assessment{c.objective(float64(k)), Certificate{Value: c.certificate(float64(k))}}, math.NaN())
			if w.stalled(k) {
				got = k
			}
		}
		if got != c.want {
			t.Errorf("%s: stalled at %d, want %d", name, got, c.want)
		}
	}
}

func constant(v float64) func(float64) float64 { return func(float64) float64 { return v } }

func TestMotionSumsAGeometricSeries(t *testing.T) {
	var m motion
	point := func(k int) []float64 { return []float64{1, math.Pow(0.5, float64(k))} }
	for k := range 10 {
		m.follow(point(k), point(k+1))
	}
	if want := point(10)[1]; m.remaining != want {
		t.Errorf("%v is said to remain, and %v does", m.remaining, want)
	}
}
