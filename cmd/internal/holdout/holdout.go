package holdout

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/faces"
	"github.com/magma-opt/magma/problems/files"
)

// Split is a gallery and probes that are not in it.
type Split struct {
	// Occluder, unless nil, is shown on the squares. Its white, 1, becomes a probe's brightest pixel.
	Occluder *files.Image

	all, known *faces.Gallery
	probes     []int // columns of all
	seed       uint64
}

// NewSplit draws probes at random, and a gallery of the given size from the
// other images, or of all of them if size is 0.
func NewSplit(all *faces.Gallery, probes, size int, seed uint64) (*Split, error) {
	n := len(all.Person)
	if size == 0 {
		size = max(n-probes, 2)
	}
	if probes+size > n {
		return nil, fmt.Errorf("%d probes and a gallery of %d need more than the %d images that there are", probes, size, n)
	}
	order := rand.New(rand.NewPCG(seed, 0)).Perm(n)
	columns, people := slices.Sorted(slices.Values(order[n-size:])), []string(nil)
	for _, j := range columns {
		people = append(people, all.People[all.Person[j]])
	}
	known, err := faces.NewGallery(all.Images.SelectColumns(columns), all.Width, people)
	return &Split{all: all, known: known, probes: order[:probes], seed: seed}, err
}

// Size returns the number of images in the gallery.
func (s *Split) Size() int { return len(s.known.Person) }

// Score counts the probes by what became of them.
type Score struct {
	// Occlusion is the percentage of each that was hidden.
	Occlusion int `json:"occlusion"`
	Probes    int `json:"probes"`
	Correct   int `json:"correct"`
	// Nearest counts those that the gallery's most correlated image names correctly.
	Nearest     int `json:"nearest_neighbor"`
	Unconverged int `json:"unconverged"`
	// Ambiguous counts those marked so, and WrongUnmarked the wrong answers among the others.
	Ambiguous     int `json:"ambiguous"`
	WrongUnmarked int `json:"wrong_unmarked"`
}

// Measure hides the given percentage of each probe behind a square at a
// random place. It calls next as each probe begins.
func (s *Split) Measure(ctx context.Context, occlusion int, o faces.Options, next func()) (Score, error) {
	score, g := Score{Occlusion: occlusion, Probes: len(s.probes)}, s.known
	correlations := make([]float64, s.Size())
	for _, j := range s.probes {
		pixels, truth := s.all.Image(j), s.all.People[s.all.Person[j]]
		hide(pixels, g.Width, float64(occlusion)/100, s.Occluder, rand.New(rand.NewPCG(s.seed, uint64(j)+1)))
		next()
		if floats.Max(pixels) == 0 {
			continue // Nothing is left to name.
		}
		m, err := g.Recognize(ctx, pixels, o)
		if err != nil || ctx.Err() != nil {
			return score, cmp.Or(err, ctx.Err())
		}
		score.add(m, truth)
		g.Images.MulTransVec(correlations, pixels)
		if g.People[g.Person[floats.MaxIdx(correlations)]] == truth {
			score.Nearest++
		}
	}
	return score, nil
}

func (s *Score) add(m *faces.Match, truth string) {
	if m.Ambiguous() {
		s.Ambiguous++
	}
	if m.Ranking[0].Person == truth {
		s.Correct++
	} else if !m.Ambiguous() {
		s.WrongUnmarked++
	}
	if m.Solve.Status != framework.Converged {
		s.Unconverged++
	}
}

// hide covers a fraction of the image with the occluder, or with black if that is nil.
// The cover is a square or, if that would not fit, a band.
func hide(pixels []float64, width int, fraction float64, occluder *files.Image, r *rand.Rand) {
	height, area := len(pixels)/width, fraction*float64(len(pixels))
	w := min(int(math.Round(max(math.Sqrt(area), area/float64(height)))), width)
	if w == 0 {
		return
	}
	h := min(int(math.Round(area/float64(w))), height)
	left, top := r.IntN(width-w+1), r.IntN(height-h+1)
	white := floats.Max(pixels)
	for y := range h {
		row := pixels[(top+y)*width+left:][:w]
		if occluder == nil {
			clear(row)
			continue
		}
		source := occluder.Pix[y*occluder.Height/h*occluder.Width:]
		for x := range row {
			row[x] = white * source[x*occluder.Width/w]
		}
	}
}
