package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/png"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/problems/faces"
)

// Recognition is what the page of "magma recognize" shows.
type Recognition struct {
	Gallery *faces.Gallery
	// Setting says in a sentence what the gallery is.
	Setting string
	// Table has a row for each probe.
	Table display.Table
	// Probes is filled by Add.
	Probes []probe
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
func (r *Recognition) Add(name, verdict, warning string, m *faces.Match) {
	p := probe{Name: name, Verdict: verdict, Warning: warning}
	if m != nil {
		g := r.Gallery
		clean, magnitude := make([]float64, len(m.Probe)), make([]float64, len(m.Probe))
		g.Images.MulVec(clean, m.Coefficients)
		for i, e := range m.Error {
			magnitude[i] = math.Abs(e)
		}
		// One scale for the three, so that they can be compared.
		white := max(floats.Max(m.Probe), floats.Max(clean))
		heaviest := g.Image(bestMatch(g, m))
		p.Panels = []panel{
			{"probe b", dataURL(m.Probe, g.Width, white)},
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
	r.Probes = append(r.Probes, p)
}

// WriteHTML writes the page.
func (r *Recognition) WriteHTML(w io.Writer) error { return render(w, "recognition.html", r) }

// dataURL returns a grey PNG in which the value white is white.
func dataURL(pixels []float64, width int, white float64) template.URL {
	grey := image.NewGray(image.Rect(0, 0, width, len(pixels)/width))
	for i, v := range pixels {
		grey.Pix[i] = uint8(255*min(max(v/white, 0), 1) + 0.5)
	}
	var b bytes.Buffer
	_ = png.Encode(&b, grey) // A Buffer does not fail.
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
