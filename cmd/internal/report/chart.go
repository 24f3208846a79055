package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// chart is a plot with its legend beside it, where it hides no curve.
type chart struct {
	*plot.Plot
	key    plot.Legend
	yLabel string
	height vg.Length
	// leastSide is the least width of the legend.
	leastSide vg.Length
}

const chartWidth = 720

var typeface = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}

// palette is that of Okabe and Ito, which colour-blind readers can tell apart,
// with a wine and a grey in place of its yellow.
var palette = []color.RGBA{
	{213, 94, 0, 255}, {0, 114, 178, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255},
	{86, 180, 233, 255}, {30, 30, 30, 255}, {136, 34, 85, 255}, {140, 140, 140, 255},
}

func newChart(x, y string, height vg.Length) *chart {
	c := &chart{Plot: plot.New(), key: plot.NewLegend(), yLabel: y, height: height}
	c.X.Label.Text = x
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = typeface, typeface, 6
	}
	c.key.TextStyle.Font, c.key.Top, c.key.Left, c.key.Padding = typeface, true, true, 4
	return c
}

func (c *chart) addGrid() {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	c.Add(grid)
}

func newLogChart(x, y string) *chart {
	c := newChart(x, y, 300)
	c.addGrid()
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	}
	return c
}

// widen makes a logarithmic axis begin at a power of ten, and reach the next at least.
func widen(a *plot.Axis) {
	if !(a.Min <= a.Max) { // Nothing was drawn.
		a.Min, a.Max = 1, 1
	}
	low := math.Floor(math.Log10(a.Min) + 1e-9)
	a.Min, a.Max = math.Pow(10, low), max(math.Pow(10, low+1), 1.25*a.Max)
}

// decades labels at most nine powers of ten.
func decades(from, to float64) (ticks []plot.Tick) {
	low, high := int(math.Round(math.Log10(from))), int(math.Floor(math.Log10(to)+1e-9))
	for e := low; e <= high; e++ {
		t := plot.Tick{Value: min(max(math.Pow10(e), from), to)}
		switch {
		case e%(1+(high-low)/9) != 0:
		case -3 <= e && e <= 3:
			t.Label = fmt.Sprint(math.Pow10(e))
		default:
			t.Label = fmt.Sprintf("1e%d", e)
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// inline returns the chart as an svg element. The canvas escapes all text.
func (c *chart) inline() template.HTML {
	canvas := vgsvg.New(chartWidth, c.height)
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	side := min(max(c.key.Rectangle(whole).Size().X+16, c.leastSide), chartWidth/2)
	// The plot would leave a band empty above a logarithmic axis that has a label.
	style, left := c.Y.Label.TextStyle, vg.Length(4)
	if style.Rotation, style.YAlign = math.Pi/2, draw.YTop; c.yLabel != "" {
		whole.FillText(style, vg.Point{X: left, Y: c.height/2 + 18}, c.yLabel)
		left += 20
	}
	c.Draw(draw.Crop(whole, left, -side-8, 4, -8))
	c.key.Draw(draw.Crop(whole, chartWidth-side+8, 0, 0, -8))
	var b strings.Builder
	_, _ = canvas.WriteTo(&b) // A Builder does not fail.
	svg := b.String()
	// Arial and Helvetica have the widths of Liberation Sans, for which the text was laid out.
	return template.HTML(strings.ReplaceAll(svg[strings.Index(svg, "<svg"):], "font-family:Liberation Sans", "font-family:Liberation Sans,Arial,Helvetica,sans-serif"))
}
