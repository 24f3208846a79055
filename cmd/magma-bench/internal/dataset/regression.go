package dataset

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/magma-opt/magma/cmd/internal/synthetic"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

// Regression is a matrix, stored by column, with its response.
type Regression struct {
	A linalg.Matrix
	B []float64
	// Flags tell magma where the files are.
	Flags []string
}

// Table reads a table with the response first, or an svmlight file.
func Table(ctx context.Context, path string) (Regression, error) {
	data, err := files.ReadRegression(ctx, path, "", files.Options{})
	if err != nil {
		return Regression{}, err
	}
	a := data.A
	if m, n := a.Dims(); a.Entries() == m*n {
		values := make([]float64, m*n)
		for k := range values {
			values[k] = a.At(k%m, k/m)
		}
		a = linalg.NewDense(m, n, values, linalg.ColMajor)
	}
	return Regression{a, data.B, []string{"--data", path}}, nil
}

// Correlated returns Gaussian columns whose neighbours correlate at rho. The
// response combines one for every 20 rows, or for every 3 columns if that is fewer,
// and has noise of a tenth of its size.
func Correlated(m, n int, rho float64, seed uint64) (*linalg.Dense, []float64) {
	data := make([]float64, m*n)
	linalg.Parallel(n, linalg.JobFunc(func(j int) {
		copy(data[j*m:], Gaussian(m, seed, uint64(j+1)))
	}))
	for k := m; k < len(data); k++ {
		data[k] = rho*data[k-m] + math.Sqrt(1-rho*rho)*data[k]
	}
	r, b := rand.New(rand.NewPCG(seed, 0)), make([]float64, m)
	for range max(1, min(m/20, n/3)) {
		linalg.Axpy(b, r.NormFloat64(), data[r.IntN(n)*m:])
	}
	noise := 0.1 * linalg.Norm(b) / math.Sqrt(float64(m))
	for i := range b {
		b[i] += noise * r.NormFloat64()
	}
	return linalg.NewDense(m, n, data, linalg.ColMajor), b
}

// Gaussian returns n standard normal numbers from one of a seed's streams.
func Gaussian(n int, seed, stream uint64) []float64 {
	r, v := rand.New(rand.NewPCG(seed, stream*0x9e3779b97f4a7c15)), make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// Gallery reads a folder of images and a probe.
func Gallery(ctx context.Context, gallery, probe string) (Regression, error) {
	return ResizedGallery(ctx, gallery, probe, "")
}

// ResizedGallery is Gallery with the images brought to a size, as WxH, unless that is empty.
func ResizedGallery(ctx context.Context, gallery, probe, size string) (Regression, error) {
	options, flags := files.Options{Resize: size}, []string{"--A", gallery, "--b", probe}
	if size != "" {
		flags = append(flags, "--resize", size)
	}
	g, err := files.ReadGallery(ctx, gallery, options, nil)
	if err != nil {
		return Regression{}, err
	}
	b, err := files.ReadVector(ctx, probe, options)
	if err != nil {
		return Regression{}, err
	}
	return Regression{g.A, b, flags}, files.CheckShapes(g.A, b)
}

// hidden is the share of a probe that is occluded.
const hidden = 0.3

// Generate writes generated faces as a gallery and an occluded probe.
func (f *Folder) Generate(side, images int, seed uint64) (gallery, probe string) {
	faces := synthetic.Faces{Width: side, Height: side, Images: images, People: min(images, max(38, images/64)), Seed: seed}
	if f.Err == nil {
		f.Err = faces.WriteGallery(f.Path("gallery"))
	}
	return f.Path("gallery"), f.image("probe.pgm", side, faces.ProbePixels(faces.People/2, hidden))
}

// Split draws a gallery from source/PERSON/*.pgm, and one more image as the probe,
// with a black square at a random place. For one seed, every size has the same probe.
func (f *Folder) Split(source string, images int, seed uint64) (gallery, probe string) {
	paths, _ := filepath.Glob(filepath.Join(source, "*", "*.pgm")) // A bad pattern finds nothing.
	if len(paths) <= images {
		f.Err = fmt.Errorf("%s has %d images as PERSON/*.pgm; a gallery of %d and a probe need more", source, len(paths), images)
		return "", ""
	}
	r := rand.New(rand.NewPCG(seed, 0))
	r.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	for k, path := range paths[:images+1] {
		img, err := files.ReadImage(path, files.Options{})
		if err != nil {
			f.Err = err
			break
		}
		pixels := make([]uint8, len(img.Pix))
		for i, v := range img.Pix {
			pixels[i] = uint8(math.Round(255 * v))
		}
		name := filepath.Join("gallery", filepath.Base(filepath.Dir(path)), filepath.Base(path))
		if k == 0 {
			name = "probe.pgm"
			occlude(slices.Collect(slices.Chunk(pixels, img.Width)), r)
		}
		f.image(name, img.Width, pixels)
	}
	return f.Path("gallery"), f.Path("probe.pgm")
}

func occlude(rows [][]uint8, r *rand.Rand) {
	width, height := len(rows[0]), len(rows)
	side := min(int(math.Sqrt(hidden*float64(width*height))), width, height)
	left, top := r.IntN(width-side+1), r.IntN(height-side+1)
	for _, row := range rows[top : top+side] {
		clear(row[left : left+side])
	}
}
