// The error of the bucket problem cannot take up a large occlusion by itself: images of
// both signs combine to draw a black square, and the coefficients then say nothing of
// the person. So the hidden pixels are found first, and left out.
//
// That uses a stiffer model, a sum of gallery images with no negative coefficient, on
// thumbnails. It is fitted to the cells that it suits best, as in least trimmed squares
// (Rousseeuw, J. Am. Stat. Assoc. 79, 1984), from several starts of which one is likely
// to be clear. The best fit then takes in every cell that it explains. A cell is judged
// with its neighbours, since an occlusion is in one piece.

package faces

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

const (
	// A thumbnail of this many cells shows the features, and forgives a slight misalignment.
	thumbnailCells = 500
	// An image with fewer pixels than this has too few to spare.
	fewestPixels = 100
	// leastVisible is the share of a face that is taken to be clear.
	leastVisible = 0.4
	// The fits from each start, and those that let the best one grow.
	trimmings, growings = 2, 3
)

// starts are the whole image, each side, and the rim.
var starts = []region{
	func(_, _ float64) bool { return true },
	func(_, y float64) bool { return y < leastVisible },
	func(_, y float64) bool { return y > 1-leastVisible },
	func(x, _ float64) bool { return x < leastVisible },
	func(x, _ float64) bool { return x > 1-leastVisible },
	func(x, y float64) bool { return 2*max(math.Abs(x-0.5), math.Abs(y-0.5)) > math.Sqrt(1-leastVisible) },
}

// thumbnails is a gallery on a grid.
type thumbnails struct {
	grid
	images linalg.Matrix
	// everFlat marks the cells around which some image is flat, as a plain background is.
	everFlat []bool
}

func newThumbnails(g *Gallery) *thumbnails {
	t := &thumbnails{grid: newGrid(g.Width, g.Height, thumbnailCells)}
	data := make([]float64, 0, len(t.pixels)*len(g.Person))
	t.everFlat = make([]bool, len(t.pixels))
	for j := range g.Person {
		thumbnail := t.shrink(g.Image(j))
		data = append(data, thumbnail...)
		for cell, seen := range t.everFlat {
			t.everFlat[cell] = seen || t.isFlat(thumbnail, cell)
		}
	}
	t.images = linalg.NewDense(len(t.pixels), len(g.Person), data, linalg.ColMajor)
	return t
}

// findHidden marks the pixels of a probe that show no face of the gallery's kind.
func (t *thumbnails) findHidden(ctx context.Context, probe []float64) ([]bool, error) {
	b := t.shrink(probe)
	blank := t.findBlank(b)
	var best *sketch
	for _, start := range starts {
		s := &sketch{thumbnails: t, probe: b, blank: blank, clear: t.cover(start)}
		for _, cell := range blank {
			s.clear[cell] = 0
		}
		for range trimmings {
			if err := s.fit(ctx); err != nil {
				return nil, err
			}
			s.keepUnder(s.misfit, 0)
		}
		if best == nil || s.roughness() < best.roughness() {
			best = s
		}
	}
	for range growings {
		if err := best.fit(ctx); err != nil {
			return nil, err
		}
		best.grow()
	}
	hidden := make([]bool, len(probe))
	for i, cell := range t.cellOf {
		hidden[i] = best.clear[cell] == 0
	}
	return hidden, nil
}

// findBlank lists the cells of a thumbnail that are painted over or burnt out: of one value,
// where no image of the gallery is. Such a patch, if it is as bright as skin, fits too well to
// be found by its misfit.
func (t *thumbnails) findBlank(probe []float64) (blank []int) {
	for cell, around := range t.around {
		if !t.everFlat[cell] && t.isFlat(probe, cell) {
			blank = append(blank, around...)
		}
	}
	slices.Sort(blank)
	blank = slices.Compact(blank)
	if float64(len(probe)-len(blank)) <= leastVisible*float64(len(probe)) {
		return nil
	}
	return blank
}

// sketch is a fit to the cells of a probe that are taken to be clear.
type sketch struct {
	*thumbnails
	probe []float64
	blank []int     // cells that are never clear
	clear []float64 // 1 or 0

	coefficients []float64
	face, misfit []float64 // the fit, and its distance from the probe, in every cell
}

// fit renews the face. A rough one will do.
func (s *sketch) fit(ctx context.Context) error {
	const lambda, tolerance, cycles = 0.003, 0.01, 3
	s.face, s.misfit = make([]float64, len(s.probe)), make([]float64, len(s.probe))
	// Cells that are all black, or none, are best fitted by no image.
	if squares := linear.WeightedDot(s.clear, s.probe, s.probe); squares > 0 {
		model := linear.Model{A: s.images, B: s.probe, Weights: s.clear, Loss: linear.Squares{}}
		level, err := linear.NewLevel(model, terms.Penalty{L1: terms.Each{lambda * squares}, Lower: terms.Each{0}})
		if err != nil {
			return err
		}
		solved, err := framework.Solve(ctx, level, onSupports, framework.Settings{Start: s.coefficients, Tolerance: tolerance, MaxIterations: cycles})
		if err != nil {
			return err
		}
		s.coefficients = solved.X
		s.images.MulVec(s.face, solved.X)
	}
	for cell, v := range s.face {
		s.misfit[cell] = math.Abs(s.probe[cell] - v)
	}
	return nil
}

// keepUnder takes for clear the cells around which the badness is within the limit, or
// else the least share that must be.
func (s *sketch) keepUnder(badness []float64, limit float64) {
	around := s.blur(badness)
	for _, cell := range s.blank {
		around[cell] = math.Inf(1)
	}
	sorted := slices.Sorted(slices.Values(around))
	limit = max(limit, sorted[int(leastVisible*float64(len(sorted)))])
	for cell, v := range around {
		s.clear[cell] = 0
		if v <= limit {
			s.clear[cell] = 1
		}
	}
}

// grow takes for clear the cells whose misfit is not far above that of the clear ones.
func (s *sketch) grow() {
	const (
		usualFactor = 3
		// A misfit under this share of the brightness is never suspect, however exact the fit.
		faint = 0.03
		// A cell counts for at most this many times the limit, so that a stark
		// occlusion does not spread to the cells beside it.
		starkest = 2
	)
	limit := max(usualFactor*s.mean(s.misfit), faint/math.Sqrt(float64(len(s.probe))))
	badness := make([]float64, len(s.misfit))
	for cell, v := range s.misfit {
		badness[cell] = min(v, starkest*limit)
	}
	s.keepUnder(badness, limit)
}

// roughness is the misfit of the clear cells over their contrast. The misfit alone
// would favour a smooth occlusion, which is easier to fit than a face.
func (s *sketch) roughness() float64 {
	level, contrast := s.mean(s.face), make([]float64, len(s.face))
	for cell, v := range s.face {
		contrast[cell] = math.Abs(v - level)
	}
	if s.mean(contrast) == 0 {
		return math.Inf(1)
	}
	return s.mean(s.misfit) / s.mean(contrast)
}

// mean is that over the clear cells.
func (s *sketch) mean(v []float64) float64 { return floats.Dot(s.clear, v) / floats.Sum(s.clear) }
