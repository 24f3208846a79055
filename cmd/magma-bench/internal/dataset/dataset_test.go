package dataset

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/problems/files"
)

// relax solves p by projected over-relaxation.
func relax(p verify.BoxQP) verify.Quality {
	x := make([]float64, len(p.C))
	for range 300 {
		for j := range x {
			g := p.C[j]
			rows, values := p.Q.Column(j)
			for k, i := range rows {
				g += values[k] * x[i]
			}
			x[j] = min(max(x[j]-1.8*g/p.Q.At(j, j), p.Lower[j]), p.Upper[j])
		}
	}
	return p.Check(x)
}

func TestGridsHaveThePublishedOptima(t *testing.T) {
	for name, c := range map[string]struct {
		p            verify.BoxQP
		want, within float64
	}{
		"COPS torsion":    {Grid("torsion", 50), -0.4180876, 5e-8},
		"shuffled":        {Shuffle(Grid("torsion", 50), 1), -0.4180876, 5e-8},
		"CUTEst OBSTCLBL": {Grid("obstacle", 30), 6.8870867, 5e-8},
		"CUTEst JNLBRNG1": {Grid("bearing", 30), -0.18030, 5e-6},
	} {
		if got := relax(c.p); !(math.Abs(got.Objective-c.want) <= c.within) {
			t.Errorf("%s: %+v, want %v", name, got, c.want)
		}
	}
}

func TestNeighboursCorrelate(t *testing.T) {
	a, _ := Correlated(4000, 20, 0.9, 1)
	for lag, want := range map[int]float64{1: 0.9, 2: 0.81} {
		if got := stat.Correlation(mat.Col(nil, 10, a), mat.Col(nil, 10+lag, a), nil); math.Abs(got-want) > 0.02 {
			t.Errorf("at lag %d the correlation is %v, want %v", lag, got, want)
		}
	}
}

func TestFilesReadBack(t *testing.T) {
	f := &Folder{Dir: t.TempDir()}
	same := func(path string, want mat.Matrix) {
		t.Helper()
		if got, err := files.ReadMatrix(t.Context(), path, files.Options{}); f.Err != nil || err != nil || !mat.Equal(got.A, want) {
			t.Errorf("%s differs: %v, %v", path, f.Err, err)
		}
	}
	a, _ := Correlated(70, 130, 0.9, 1)
	f.Matrix(a)
	same(f.Path("A.npy"), a)
	f.ByRows(a)
	same(f.Path("A.npy"), a)
	q := Grid("bearing", 5).Q
	same(f.Market("Q", q), q)
}

func TestSplitHoldsOutAnOccludedProbe(t *testing.T) {
	all, f := &Folder{Dir: t.TempDir()}, &Folder{Dir: t.TempDir()}
	source, _ := all.Generate(20, 12, 1)
	gallery, probe := f.Split(source, 11, 1)
	data, err := Gallery(t.Context(), gallery, probe)
	if all.Err != nil || f.Err != nil || err != nil {
		t.Fatal(all.Err, f.Err, err)
	}
	visible := slices.DeleteFunc(slices.Clone(data.B), func(v float64) bool { return v == 0 })
	if _, n := data.A.Dims(); n != 11 || len(visible) != 300 {
		t.Errorf("%d images and %d visible pixels, want 11 and 300", n, len(visible))
	}
	for j := range 11 {
		seen := mat.Col(nil, j, data.A)
		for i, v := range data.B {
			if v == 0 {
				seen[i] = 0
			}
		}
		if floats.Dot(seen, data.B) > (1-1e-9)*floats.Norm(seen, 2) {
			t.Errorf("the probe is image %d of the gallery", j)
		}
	}
	if f.Split(source, 12, 1); f.Err == nil {
		t.Error("a split of more images than there are was made")
	}
}
