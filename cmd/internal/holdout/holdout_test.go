package holdout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/faces"
	"github.com/magma-opt/magma/problems/files"
)

func TestHideCoversTheFraction(t *testing.T) {
	for _, width := range []int{50, 100, 200} {
		for _, fraction := range []float64{0, 0.1, 0.5, 0.99} {
			pixels := linalg.Filled(10000, 1)
			hide(pixels, width, fraction, nil, rand.New(rand.NewPCG(1, 1)))
			if hidden := 1 - floats.Sum(pixels)/10000; math.Abs(hidden-fraction) > 0.011 {
				t.Errorf("width %d: %v is hidden, want %v", width, hidden, fraction)
			}
		}
	}
}

func TestHideShowsTheOccluder(t *testing.T) {
	pixels := linalg.Filled(16, 8)
	hide(pixels, 4, 0.99, &files.Image{Width: 2, Height: 2, Pix: []float64{0, 0.25, 0.5, 1}}, rand.New(rand.NewPCG(1, 1)))
	if want := []float64{0, 0, 2, 2, 0, 0, 2, 2, 4, 4, 8, 8, 4, 4, 8, 8}; !slices.Equal(pixels, want) {
		t.Errorf("got %v, want %v", pixels, want)
	}
}

func TestProbesAreNotInTheGallery(t *testing.T) {
	f, people := synthetic.Faces{Width: 8, Height: 8, Images: 30, People: 3}, []string(nil)
	for j := range f.Images {
		people = append(people, f.Name(f.Person(j)))
	}
	all, err := faces.NewGallery(f.Dictionary(), f.Width, people)
	if err != nil {
		t.Fatal(err)
	}
	s, err := NewSplit(all, 10, 0, 4)
	if err != nil || s.Size() != 20 {
		t.Fatal(s, err)
	}
	for _, probe := range s.probes {
		for j := range s.Size() {
			if slices.Equal(all.Image(probe), s.known.Image(j)) {
				t.Errorf("image %d is both", probe)
			}
		}
	}
}
