package report

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/problems/faces"
)

// stems draws a line for each coefficient, on a band for each person.
type stems struct {
	values []float64
	person []int
	chosen int
}

// coefficientChart is the paper's figure of x against the gallery's images.
func coefficientChart(g *faces.Gallery, m *faces.Match) *chart {
	const (
		mostNames    = 70 // that fit side by side
		widestPerson = 85 // before it is set in the small type
		mostLevel    = 8  // More names are written upright.
	)
	ch := newChart("", "coefficient", usualHeight/2)
	var s stems
	for _, j := range byPerson(g) {
		s.values = append(s.values, m.Coefficients[j])
		s.person = append(s.person, g.Person[j])
	}
	var ticks plot.ConstantTicks
	every := 1 + len(g.People)/mostNames
	s.bands(func(person, from, to int) {
		if g.People[person] == m.Ranking[0].Person {
			s.chosen = person
		}
		if person%every == 0 {
			name := ch.shortened(display.Plain(g.People[person]), widestPerson)
			ticks = append(ticks, plot.Tick{Value: float64(from+to) / 2, Label: name})
		}
	})
	ch.Add(s)
	ch.X.Tick.Marker = ticks
	ch.X.Tick.Length = 2
	ch.Y.Tick.Marker = plot.TickerFunc(throughZero)
	label := &ch.X.Tick.Label
	label.Font.Size = 8
	ch.Y.Tick.Label.Font.Size = 8
	ch.Y.Label.TextStyle.Font.Size = 9
	if len(g.People) > mostLevel {
		label.Rotation = math.Pi / 2
		label.XAlign, label.YAlign = draw.XRight, draw.YCenter
	}
	return ch
}

// throughZero labels a few multiples of a round step.
func throughZero(from, to float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Ceil(math.Log10((to-from)/5)))
	for _, divisor := range []float64{5, 2} {
		if (to-from)*divisor/step <= 5 {
			step /= divisor
			break
		}
	}
	for k := int(math.Ceil(from / step)); float64(k)*step <= to; k++ {
		ticks = append(ticks, plot.Tick{Value: float64(k) * step, Label: fmt.Sprintf("%.3g", float64(k)*step)})
	}
	return ticks
}

// bands calls f with the range of each person's images.
func (s stems) bands(f func(person, from, to int)) {
	from := 0
	for j, p := range s.person {
		if j+1 == len(s.person) || s.person[j+1] != p {
			f(p, from, j+1)
			from = j + 1
		}
	}
}

// DataRange implements plot.DataRanger.
func (s stems) DataRange() (xmin, xmax, ymin, ymax float64) {
	for _, v := range s.values {
		ymin, ymax = min(ymin, v), max(ymax, v)
	}
	return 0, float64(len(s.values)), ymin, ymax
}

// Plot implements plot.Plotter.
func (s stems) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	s.bands(func(person, from, to int) {
		if person%2 == 0 {
			c.SetColor(color.Gray{Y: 243})
			c.Fill(vg.Rectangle{Min: vg.Point{X: x(float64(from)), Y: c.Min.Y}, Max: vg.Point{X: x(float64(to)), Y: c.Max.Y}}.Path())
		}
		var lines vg.Path
		for j := from; j < to; j++ {
			if at := x(float64(j) + 0.5); s.values[j] != 0 {
				lines.Move(vg.Point{X: at, Y: y(0)})
				lines.Line(vg.Point{X: at, Y: y(s.values[j])})
			}
		}
		style := draw.LineStyle{Color: palette[1], Width: min(max(0.7*(x(1)-x(0)), 1), 4)}
		if person == s.chosen {
			style.Color = palette[0]
		}
		c.SetLineStyle(style)
		c.Stroke(lines)
	})
	c.StrokeLine2(draw.LineStyle{Color: color.Gray{Y: 150}, Width: 0.4}, c.Min.X, y(0), c.Max.X, y(0))
}
