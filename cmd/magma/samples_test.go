package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

// writeSamples writes the files that the scripts and the manual's commands use.
func writeSamples(dir string) error {
	in := func(name string) string { return filepath.Join(dir, filepath.FromSlash(name)) }
	return errors.Join(writeRegressions(in), writeQP(in), writeFaces(in))
}

func writeVector(path string, v []float64) error {
	return files.WriteMatrix(path, len(v), 1, v, nil, nil)
}

func writeRegressions(in func(string) string) error {
	const rows, cols = 60, 200
	r, a, b := rand.New(rand.NewPCG(1, 2)), make([]float64, rows*cols), make([]float64, rows)
	for k := range a {
		a[k] = r.NormFloat64()
	}
	table, svm := []byte("id,y,age,dose,weight,height\n"), []byte(nil)
	for i := range b {
		v := a[i*cols:]
		b[i] = 3*v[0] - 2*v[1] + v[2] + 0.1*r.NormFloat64()
		table = fmt.Appendf(table, "%d,%.4f,%.4f,%.4f,%.4f,%.4f\n", i+1, 10+b[i], 50+10*v[0], 5+v[1], 70+8*v[2], 170+9*v[3])
		svm = fmt.Appendf(svm, "%.4f 1:%.4f 2:%.4f %d:%.4f\n", b[i], v[0], v[1], 3+i%20, v[2])
	}
	return errors.Join(files.WriteMatrix(in("A.npy"), rows, cols, a, nil, nil), writeVector(in("b.npy"), b),
		os.WriteFile(in("data.csv"), table, 0o666), os.WriteFile(in("data.svm"), svm, 0o666))
}

// writeQP writes the Laplacian of a grid, with a load that presses on the upper bound.
func writeQP(in func(string) string) error {
	const side, n = 15, 15 * 15
	q := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real symmetric\n%d %d %d\n", n, n, n+2*side*(side-1))
	for i := 1; i <= n; i++ {
		if q = fmt.Appendf(q, "%d %d 4\n", i, i); i%side != 0 {
			q = fmt.Appendf(q, "%d %d -1\n", i+1, i)
		}
		if i+side <= n {
			q = fmt.Appendf(q, "%d %d -1\n", i+side, i)
		}
	}
	return errors.Join(os.WriteFile(in("Q.mtx"), q, 0o666), writeVector(in("c.npy"), linalg.Filled(n, -0.02)),
		writeVector(in("lower.npy"), make([]float64, n)), writeVector(in("upper.npy"), linalg.Filled(n, 0.25)))
}

// writeFaces writes five people. The probes are of person3, person1, person5 and a stranger.
func writeFaces(in func(string) string) error {
	f := synthetic.Faces{Width: 24, Height: 28, Images: 40, People: 5}
	a := f.Dictionary()
	images := map[string][]float64{
		"probe.png": f.Probe(2, 0.15), "probes/1.png": f.Probe(0, 0.15), "probes/2.png": f.Probe(4, 0.15), "stranger.png": f.Probe(9, 0),
	}
	for j := range f.Images {
		images[fmt.Sprintf("gallery/%s/%02d.png", f.Name(f.Person(j)), j)] = mat.Col(nil, j, a)
	}
	var errs []error
	for name, pixels := range images {
		floats.Scale(1/floats.Max(pixels), pixels)
		errs = append(errs, os.MkdirAll(filepath.Dir(in(name)), 0o777))
		errs = append(errs, files.WritePNG(in(name), &files.Image{Width: f.Width, Height: f.Height, Pix: pixels}))
	}
	return errors.Join(errs...)
}
