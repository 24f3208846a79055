package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/problems/faces"
)

// Recognition is what the page of "magma recognize" shows.
type Recognition struct {
	Gallery *faces.Gallery
	// Setting says in a sentence what the gallery is.
	Setting string
	// Probes is filled by Add.
	Probes []probe

	results []result.Probe
}

type probe struct {
	Name, Verdict, Warning string
	Panels                 []panel
	Ranking                display.Table
	Coefficients           template.HTML
}

type panel struct {
	Caption string
	Image   template.URL
}

// Add draws one probe. m is nil for one that could not be read.
func (r *Recognition) Add(found result.Probe, m *faces.Match) {
	p := probe{Name: found.Probe, Verdict: display.Verdict(found), Warning: found.Error}
	if p.Warning == "" && found.Identity != nil && found.Ambiguous {
		p.Warning = "The runner-up, " + found.Ranking[1].Person + ", is nearly as good."
	}
	if m != nil {
		g := r.Gallery
		clean, magnitude := make([]float64, len(m.Probe)), make([]float64, len(m.Probe))
		g.Images.MulVec(clean, m.Coefficients)
		for i, e := range m.Error {
			magnitude[i] = math.Abs(e)
		}
		// One scale for all but the last, so that they can be compared.
		white := max(floats.Max(m.Probe), floats.Max(clean))
		heaviest := g.Image(bestMatch(g, m))
		p.Panels = []panel{
			{"probe b", dataURL(m.Probe, g.Width, white)},
			{fmt.Sprintf("left out: %.0f%%, in red", 100*found.Hidden), tinted(m.Probe, m.Hidden, g.Width, white)},
			{"reconstruction Ax", dataURL(clean, g.Width, white)},
			{"error |e|", dataURL(magnitude, g.Width, white)},
			{"best gallery image", dataURL(heaviest, g.Width, floats.Max(heaviest))},
		}
		p.Ranking = display.Table{Align: "lr", Header: []string{"person", "residual"}}
		for _, c := range m.Ranking[:min(5, len(m.Ranking))] {
			p.Ranking.Add(c.Person, fmt.Sprintf("%.3f", c.Residual))
		}
		p.Coefficients = coefficientChart(g, m).inline()
	}
	r.Probes, r.results = append(r.Probes, p), append(r.results, found)
}

// Table has a row for each probe.
func (r *Recognition) Table() display.Table {
	t := display.Probes(r.results)
	t.Align, t.Header = t.Align+"r", append(t.Header, "time")
	for i, p := range r.results {
		seconds := ""
		if p.Status != result.BadInput {
			seconds = display.Seconds(p.Seconds)
		}
		t.Rows[i] = append(t.Rows[i], seconds)
	}
	return t
}

// WriteHTML writes the page.
func (r *Recognition) WriteHTML(w io.Writer) error { return render(w, "recognition.html", r) }

// dataURL returns a grey PNG in which the value white is white.
func dataURL(pixels []float64, width int, white float64) template.URL {
	grey := image.NewGray(image.Rect(0, 0, width, len(pixels)/width))
	for i, v := range pixels {
		grey.Pix[i] = shade(v, white)
	}
	return encode(grey)
}

// tinted is dataURL with the marked pixels in red.
func tinted(pixels []float64, marked []bool, width int, white float64) template.URL {
	img := image.NewRGBA(image.Rect(0, 0, width, len(pixels)/width))
	for i, v := range pixels {
		grey := shade(v, white)
		c := color.RGBA{R: grey, G: grey, B: grey, A: 255}
		if marked[i] {
			c.R, c.G, c.B = 128+grey/2, grey/2, grey/2
		}
		img.SetRGBA(i%width, i/width, c)
	}
	return encode(img)
}

func shade(v, white float64) uint8 { return uint8(255*min(max(v/white, 0), 1) + 0.5) }

func encode(img image.Image) template.URL {
	var b bytes.Buffer
	_ = png.Encode(&b, img) // A Buffer does not fail.
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(b.Bytes()))
}

// byPerson returns the gallery's columns with each person's together.
func byPerson(g *faces.Gallery) []int {
	order := make([]int, len(g.Person))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(i, j int) int { return g.Person[i] - g.Person[j] })
	return order
}

// bestMatch returns the image of the person named that has the largest coefficient.
func bestMatch(g *faces.Gallery, m *faces.Match) int {
	best := -1
	for j, x := range m.Coefficients {
		if g.People[g.Person[j]] == m.Ranking[0].Person && (best < 0 || x > m.Coefficients[best]) {
			best = j
		}
	}
	return best
}
