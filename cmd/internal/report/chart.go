package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"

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

// Lengths are in points.
const (
	chartWidth  = 720
	usualHeight = 300
	margin      = 8 // around the plot and the legend
	// widestName is the room for a name in a legend or along an axis.
	widestName = 220
)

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
		axis.Label.TextStyle.Font = typeface
		axis.Label.Padding = 6
		axis.Tick.Label.Font = typeface
	}
	c.key.TextStyle.Font = typeface
	c.key.Top, c.key.Left = true, true
	c.key.Padding = 4
	return c
}

// addKey adds an entry to the legend.
func (c *chart) addKey(name string, mark plot.Thumbnailer) {
	c.key.Add(c.shortened(name, widestName), mark)
}

// shortened returns a text without as much of its middle as it takes to fit the room.
// Names that are alike tend to differ at one end.
func (c *chart) shortened(text string, room vg.Length) string {
	const mostLetters = 200 // No more fit anywhere.
	letters := []rune(text)
	for kept := min(len(letters), mostLetters) / 2; kept >= 0 && c.key.TextStyle.Width(text) > room; kept-- {
		text = string(letters[:kept]) + "…" + string(letters[len(letters)-kept:])
	}
	return text
}

func (c *chart) addGrid() {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	c.Add(grid)
}

func newLogChart(x, y string) *chart {
	c := newChart(x, y, usualHeight)
	c.addGrid()
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Scale = plot.LogScale{}
		axis.Tick.Marker = plot.TickerFunc(decades)
	}
	return c
}

// decadeOf returns the exponent of the power of ten at or under v, which may be that power less a rounding error.
func decadeOf(v float64) int {
	const rounding = 1e-9
	return int(math.Floor(math.Log10(v) + rounding))
}

// widen makes a logarithmic axis begin at a power of ten, and reach the next at least.
func widen(a *plot.Axis) {
	const headroom = 1.25
	if !(a.Min <= a.Max) { // Nothing was drawn.
		a.Min, a.Max = 1, 1
	}
	low := decadeOf(a.Min)
	a.Min = math.Pow10(low)
	a.Max = max(math.Pow10(low+1), headroom*a.Max)
}

// decades marks the powers of ten, and labels some.
func decades(from, to float64) (ticks []plot.Tick) {
	const (
		mostLabels = 9
		mostZeros  = 3 // A label with more has an exponent instead.
	)
	low, high := decadeOf(from), decadeOf(to)
	every := 1 + (high-low)/mostLabels
	for e := low; e <= high; e++ {
		t := plot.Tick{Value: min(max(math.Pow10(e), from), to)}
		switch {
		case e%every != 0:
		case -mostZeros <= e && e <= mostZeros:
			t.Label = fmt.Sprint(math.Pow10(e))
		default:
			t.Label = fmt.Sprintf("1e%d", e)
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// inline returns the chart as an svg element. It grows to hold a long legend.
func (c *chart) inline() template.HTML {
	const widerFont = 1.15 // room for a viewer that both lacks our font and ignores the widths of texts
	key := c.key.Rectangle(draw.Canvas{}).Size()
	side := max(widerFont*key.X+2*margin, c.leastSide)
	height := max(c.height, key.Y+2*margin)
	canvas := &svgCanvas{Canvas: vgsvg.New(chartWidth, height)}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())

	left := c.drawYLabel(whole)
	c.Draw(draw.Crop(whole, left, -side-margin, margin/2, -margin))
	c.key.Draw(draw.Crop(whole, chartWidth-side+margin, 0, 0, -margin))
	return template.HTML(canvas.element())
}

// drawYLabel returns the width that it took. The plot itself would leave a band empty
// above a logarithmic axis that has a label.
func (c *chart) drawYLabel(whole draw.Canvas) vg.Length {
	const (
		left, width = margin / 2, 20
		underPlot   = 36 // the height of the other axis
	)
	if c.yLabel == "" {
		return left
	}
	style := c.Y.Label.TextStyle
	style.Rotation = math.Pi / 2
	style.YAlign = draw.YTop
	label := c.shortened(c.yLabel, whole.Max.Y-underPlot-margin)
	whole.FillText(style, vg.Point{X: left, Y: (whole.Max.Y + underPlot) / 2}, label)
	return left + width
}
