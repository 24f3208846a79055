package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
)

const (
	// mostPaths keeps the page small where thousands of columns come into the model.
	mostPaths = 150
	// penaltyKeyWidth is that of both legends, so that the charts end at the same place.
	penaltyKeyWidth = 190
	// widestColumn is the room that this leaves for the name of a column.
	widestColumn = 125
)

// penaltyChart returns a chart over the penalties, which fall from left to right as the model grows.
func (f Fit) penaltyChart(y string) *chart {
	c := newChart("alpha", y, usualHeight)
	c.leastSide = penaltyKeyWidth
	c.X.Scale = plot.InvertedScale{Normalizer: plot.LogScale{}}
	c.X.Tick.Marker = plot.TickerFunc(penaltyTicks)
	c.Y.Tick.Marker = plot.TickerFunc(roundTicks)
	c.addGrid()
	return c
}

// penaltyTicks labels powers of ten, and on a short axis their doubles and halves too.
func penaltyTicks(from, to float64) (ticks []plot.Tick) {
	steps := []float64{1}
	switch {
	case to < 10*from:
		return roundTicks(from, to)
	case to < 500*from:
		steps = []float64{1, 2, 5}
	}
	for e := int(math.Floor(math.Log10(from))); math.Pow10(e) <= to; e++ {
		for _, step := range steps {
			if v := step * math.Pow10(e); from <= v && v <= to {
				ticks = append(ticks, labelled(v))
			}
		}
	}
	return ticks
}

// roundTicks labels about five multiples of 1, 2 or 5 times a power of ten.
func roundTicks(from, to float64) (ticks []plot.Tick) {
	const most = 7
	unit := math.Pow(10, math.Floor(math.Log10((to-from)/most)))
	steps := []float64{unit, 2 * unit, 5 * unit, 10 * unit}
	step := steps[max(0, slices.IndexFunc(steps, func(step float64) bool { return (to-from)/step <= most }))]
	first := math.Ceil(from / step)
	for k := 0.0; k <= most && (first+k)*step <= to; k++ {
		ticks = append(ticks, labelled((first+k)*step))
	}
	return ticks
}

func labelled(v float64) plot.Tick {
	return plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 7, 64)}
}

// markRules draws a line at the penalty of each rule, across all that the chart holds.
func (f Fit) markRules(c *chart) {
	c.X.Min, c.X.Max = float64(f.Path[len(f.Path)-1].Alpha), float64(f.Path[0].Alpha)
	if !(c.Y.Min < c.Y.Max) { // All that was drawn is level.
		level := 0.0
		if c.Y.Min == c.Y.Max {
			level = c.Y.Min
		}
		c.Y.Min, c.Y.Max = level-max(1, math.Abs(level)), level+max(1, math.Abs(level))
	}
	mark := func(rule string, alpha result.Number) {
		line := &plotter.Line{
			XYs:       plotter.XYs{{X: float64(alpha), Y: c.Y.Min}, {X: float64(alpha), Y: c.Y.Max}},
			LineStyle: draw.LineStyle{Color: color.Gray{Y: 60}, Width: 0.8, Dashes: []vg.Length{2, 3}},
		}
		if rule == f.Choose {
			rule += " (chosen)"
			line.Dashes = []vg.Length{7, 3}
		}
		c.Add(line)
		c.addKey(rule, line)
	}
	mark(result.ChooseMin, f.AlphaMin)
	mark(result.ChooseOneSE, f.AlphaOneSE)
}

// errorChart leaves out errors so far above that of the first penalty that the rest would look flat.
func (f Fit) errorChart() *chart {
	const headroom = 4
	c := f.penaltyChart(f.Measure)
	ceiling := math.MaxFloat64
	first := float64(f.Path[0].Error + f.Path[0].StandardError)
	if first < ceiling {
		ceiling = headroom * max(first, float64(f.Error+f.StandardError))
	}
	var mean, upper, lower plotter.XYs
	for _, p := range f.Path {
		x := float64(p.Alpha)
		if float64(p.Error+p.StandardError) <= ceiling {
			mean = append(mean, plotter.XY{X: x, Y: float64(p.Error)})
			upper = append(upper, plotter.XY{X: x, Y: float64(p.Error + p.StandardError)})
			lower = append(lower, plotter.XY{X: x, Y: float64(p.Error - p.StandardError)})
		}
	}
	slices.Reverse(lower)
	band := &plotter.Polygon{XYs: []plotter.XYs{append(upper, lower...)}, Color: color.NRGBA{G: 114, B: 178, A: 48}}
	line := &plotter.Line{XYs: mean, LineStyle: draw.LineStyle{Color: palette[1], Width: 1.5}}
	c.Add(band, line)
	c.addKey("error", line)
	c.addKey("± standard error", band)
	f.markRules(c)
	return c
}

// rankedColumns lists the columns that are ever in the model: those of the chosen
// one by size, and then the others by the largest size that they reach.
func (f Fit) rankedColumns() result.Coefficients {
	peaks := map[int]result.Coefficient{}
	for _, p := range f.Path {
		for _, c := range p.Coefficients {
			if f.Coefficients[c.Column].Value == 0 && math.Abs(c.Scaled) > math.Abs(peaks[c.Column].Scaled) {
				peaks[c.Column] = c
			}
		}
	}
	var others result.Coefficients
	for j := range f.Coefficients {
		if c, ok := peaks[j]; ok {
			others = append(others, c)
		}
	}
	return append(display.BySize(f.Path[f.Index].Coefficients), display.BySize(others)...)
}

// pathChart draws the columns' coefficients, of which the first few get colours and names.
func (f Fit) pathChart(columns result.Coefficients) *chart {
	label := "coefficient"
	if display.IsStandardised(columns) {
		label = "standardised coefficient"
	}
	c := f.penaltyChart(label)
	named := min(len(palette)-1, f.Nonzeros)
	var lines []plot.Plotter
	for rank, column := range columns {
		line := &plotter.Line{XYs: f.pathOf(column.Column), LineStyle: draw.LineStyle{Color: color.Gray{Y: 175}, Width: 0.7}}
		if rank < named {
			line.Color, line.Width = palette[rank], 1.5
			c.addKey(c.shortened(display.Plain(column.Name), widestColumn), line)
		}
		lines = append(lines, line)
	}
	slices.Reverse(lines) // The named ones go on top.
	c.Add(lines...)
	f.markRules(c)
	return c
}

// pathOf returns the scaled coefficient of a column at each penalty.
func (f Fit) pathOf(column int) plotter.XYs {
	points := make(plotter.XYs, len(f.Path))
	for k, p := range f.Path {
		points[k].X = float64(p.Alpha)
		at, found := slices.BinarySearchFunc(p.Coefficients, column, func(c result.Coefficient, j int) int { return cmp.Compare(c.Column, j) })
		if found {
			points[k].Y = p.Coefficients[at].Scaled
		}
	}
	return points
}
