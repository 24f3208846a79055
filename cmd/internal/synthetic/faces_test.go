package synthetic

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/framework/linalg"
)

func TestColumnsAreUnitCorrelatedAndRepeatable(t *testing.T) {
	f := Faces{Width: 24, Height: 30, Images: 53, People: 7, Seed: 3}
	a := f.Dictionary()
	_, squares := linalg.ColumnMoments(a)
	correlation := 0.0
	for j, s := range squares {
		if math.Abs(s-1) > 1e-12 {
			t.Errorf("column %d has squared norm %v", j, s)
		}
		correlation += floats.Dot(mat.Col(nil, j, a), mat.Col(nil, (j+20)%f.Images, a)) / float64(f.Images)
	}
	if correlation < 0.6 || correlation > 0.99 {
		t.Errorf("the mean correlation between people is %v", correlation)
	}
	if !mat.Equal(a, f.Dictionary()) {
		t.Error("the same seed gave other images")
	}
	if f.Person(0) != 0 || f.Person(f.Images-1) != f.People-1 {
		t.Error("the columns do not run through all people")
	}
}

func TestProbeIsNewAndOccluded(t *testing.T) {
	f := Faces{Width: 40, Height: 40, Images: 12, People: 3}
	clean, covered, changed := f.ProbePixels(1, 0), f.ProbePixels(1, 0.25), 0
	for i := range clean {
		if clean[i] != covered[i] {
			changed++
		}
	}
	if changed < 390 || changed > 400 {
		t.Errorf("%d of 1600 pixels are hidden, want a quarter", changed)
	}
	data, _, _ := f.Dictionary().Raw()
	for image := range slices.Chunk(data, len(clean)) {
		if slices.Equal(image, clean) {
			t.Error("the probe is in the dictionary")
		}
	}
}

func BenchmarkDictionary(b *testing.B) {
	for b.Loop() {
		Faces{Width: 200, Height: 200, Images: 8824, People: 138}.Dictionary()
	}
}
