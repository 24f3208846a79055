package faces

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

const side, people = 40, 10

// portrait returns waves that are the person's own, over some that all share, with noise.
func portrait(person int, r *rand.Rand) []float64 {
	pixels := linalg.Filled(side*side, 1)
	for _, source := range []struct{ seed, strength int }{{people, 3}, {person, 1}} {
		waves := rand.New(rand.NewPCG(uint64(source.seed), 0))
		for range 8 {
			across, down, phase := 0.3*waves.NormFloat64(), 0.3*waves.NormFloat64(), 7*waves.Float64()
			height := 0.025 * float64(source.strength) * (1 + 0.3*r.NormFloat64())
			for i := range pixels {
				pixels[i] += height * math.Sin(across*float64(i%side)+down*float64(i/side)+phase)
			}
		}
	}
	for i := range pixels {
		pixels[i] += 0.01 * r.NormFloat64()
	}
	return floats.ScaleTo(pixels, 1/floats.Norm(pixels, 2), pixels)
}

func portraits(t *testing.T, r *rand.Rand) *Gallery {
	var data []float64
	var names []string
	for j := range 8 * people {
		data, names = append(data, portrait(j%people, r)...), append(names, fmt.Sprint(j%people))
	}
	g, err := NewGallery(linalg.NewDense(side*side, len(names), data, linalg.ColMajor), side, names)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// The occlusion is found, wherever it is, and the face under it is restored.
func TestOcclusionsAreLeftOut(t *testing.T) {
	const square = 24 // 36% of the image
	r := rand.New(rand.NewPCG(1, 1))
	g := portraits(t, r)
	for name, paint := range map[string]func(x, y int) float64{
		"black":   func(_, _ int) float64 { return 0 },
		"white":   func(_, _ int) float64 { return 2 },
		"grey":    func(_, _ int) float64 { return 1 },
		"checked": func(x, y int) float64 { return 0.3 + 1.4*float64((x/6+y/6)%2) },
	} {
		for person := range people {
			face := portrait(person, r)
			probe, left, top := slices.Clone(face), 2*(person%3)*4, 2*(person/3%3)*4
			var covered []int
			for y := range square {
				for x := range square {
					i := (top+y)*side + left + x
					probe[i], covered = paint(x, y)/side, append(covered, i)
				}
			}
			m, err := g.Recognize(t.Context(), probe, Options{})
			if err != nil || m.Solve.Status != framework.Converged {
				t.Fatal(m, err)
			}
			found := len(slices.DeleteFunc(covered, func(i int) bool { return !m.Hidden[i] }))
			restored := make([]float64, len(face))
			g.Images.MulVec(restored, m.Coefficients)
			floats.Scale(floats.Norm(probe, 2), restored)
			miss := floats.Distance(restored, face, 2)
			if m.Ranking[0].Person != fmt.Sprint(person) || found < square*square*9/10 || miss > 0.07 {
				t.Errorf("%s on %d: named %s, found %d pixels, and the face is off by %.3f", name, person, m.Ranking[0].Person, found, miss)
			}
		}
	}
}

func TestClearProbesKeepTheirPixels(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	g := portraits(t, r)
	for _, probe := range [][]float64{portrait(3, r), g.Image(3)} {
		m, err := g.Recognize(t.Context(), probe, Options{})
		if err != nil {
			t.Fatal(err)
		}
		lost := len(slices.DeleteFunc(m.Hidden, func(isHidden bool) bool { return !isHidden }))
		if m.Ranking[0].Person != "3" || m.Ambiguous() || lost > len(probe)/20 {
			t.Errorf("named %s by the margin %v, with %d pixels left out", m.Ranking[0].Person, m.Margin, lost)
		}
	}
}

// Any probe gets an answer that is finite: one that is nearly all black, one in a gallery
// of any shape, and one that comes too late.
func TestAwkwardProbes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	square := portraits(t, r)
	dot := make([]float64, side*side)
	dot[5] = 1
	late, cancel := context.WithCancel(t.Context())
	cancel()
	for _, width := range []int{1, 2, side, side * side} {
		g, err := NewGallery(square.Images, width, slices.Repeat(square.People, 8))
		if err != nil {
			t.Fatal(err)
		}
		for _, probe := range [][]float64{dot, linalg.Filled(side*side, 1), portrait(1, r)} {
			for ctx, want := range map[context.Context]framework.Status{t.Context(): framework.Converged, late: framework.Interrupted} {
				m, err := g.Recognize(ctx, probe, Options{})
				if err != nil {
					t.Fatal(err)
				}
				if status := m.Solve.Status; status != want && status != framework.Converged || !linalg.IsFinite(m.Margin+m.Concentration+m.Ranking[0].Residual) {
					t.Errorf("width %d: %s, with the margin %v and the concentration %v", width, status, m.Margin, m.Concentration)
				}
			}
		}
	}
}
