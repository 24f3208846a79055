package report

import (
	"cmp"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
)

// floor is where values that a logarithmic axis cannot show, such as the best
// run's error of 0, are drawn.
func (c Comparison) floor() float64 {
	return max(min(float64(c.Runs[0].Certificate.Tolerance), 1e-6)/1e6, 1e-17)
}

func (c Comparison) objectiveChart() *chart {
	best := display.Best(c.Comparison)
	return c.curveChart("relative objective error", 0, func(s Sample) float64 { return display.Excess(s.Objective, best) })
}

func (c Comparison) certificateChart() *chart {
	first, tolerance := c.Runs[0], 0.0
	if first.Stop == result.StopCertificate {
		tolerance = float64(first.Certificate.Tolerance)
	}
	name := display.Plain(display.Words(cmp.Or(first.Certificate.Kind, "certificate")))
	return c.curveChart(name, tolerance, func(s Sample) float64 { return s.Certificate })
}

// curveChart plots value against time, with a dashed line at a positive goal.
func (c Comparison) curveChart(name string, goal float64, value func(Sample) float64) *chart {
	ch, marked := newLogChart("seconds", name), false
	dot := draw.GlyphStyle{Color: color.Gray{Y: 90}, Radius: 2.4, Shape: draw.CircleGlyph{}}
	for i, r := range c.Runs {
		var all, coarse plotter.XYs
		for _, s := range c.Curves[i] {
			p := plotter.XY{X: max(s.Seconds, 1e-6), Y: max(value(s), c.floor())}
			if !(p.Y < 1e300) {
				continue
			}
			if all = append(all, p); s.Coarse {
				coarse, marked = append(coarse, p), true
			}
		}
		line := &plotter.Line{XYs: thin(all, 0.004), LineStyle: draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5}}
		if i >= len(palette) {
			line.Dashes = []vg.Length{5, 2}
		}
		dots := &plotter.Scatter{XYs: thin(coarse, 0.03), GlyphStyle: dot}
		dots.Color = line.Color
		ch.Add(line, dots)
		ch.key.Add(display.Plain(r.Label), line)
	}
	if marked {
		ch.key.Add("coarse step", &plotter.Scatter{GlyphStyle: dot})
	}
	widen(&ch.X)
	if goal > 0 {
		ch.Add(&plotter.Line{
			XYs:       plotter.XYs{{X: ch.X.Min, Y: goal}, {X: ch.X.Max, Y: goal}},
			LineStyle: draw.LineStyle{Color: dot.Color, Width: 0.8, Dashes: []vg.Length{4, 3}},
		})
	}
	widen(&ch.Y)
	return ch
}

// thin drops the points that would be drawn on top of the one before: those
// within gap decades of it in time, and ten times that in value.
func thin(points plotter.XYs, gap float64) (kept plotter.XYs) {
	for i, p := range points {
		if n := len(kept); n == 0 || i == len(points)-1 ||
			math.Log10(p.X/kept[n-1].X) > gap || math.Abs(math.Log10(p.Y/kept[n-1].Y)) > 10*gap {
			kept = append(kept, p)
		}
	}
	return kept
}

// levelChart shows shares, since the runs' times differ by orders of magnitude.
func (c Comparison) levelChart() *chart {
	n, depth := len(c.Runs), 0
	names, totals := make([]string, n), make([]float64, n)
	for i, r := range c.Runs {
		names[n-1-i], depth = display.Plain(r.Label)+", "+display.Seconds(r.Seconds.Solve), max(depth, min(len(r.Levels), len(levelColors)))
		for _, l := range r.Levels {
			totals[i] += l.Seconds
		}
	}
	ch := newChart("share of the time, %", "", vg.Length(max(60+26*n, 20+17*depth)))
	var under *plotter.BarChart
	for level := range depth {
		bars := &plotter.BarChart{Values: make(plotter.Values, n), Width: 16, Horizontal: true, Color: levelColors[level]}
		bars.LineStyle = draw.LineStyle{Color: color.White, Width: 0.5}
		name := "level " + strconv.Itoa(level)
		for i, r := range c.Runs {
			for k, l := range r.Levels {
				if min(k, depth-1) == level && totals[i] > 0 {
					if bars.Values[n-1-i] += 100 * l.Seconds / totals[i]; k > level {
						name = "the rest"
					}
				}
			}
		}
		if under != nil {
			bars.StackOn(under)
		}
		under = bars
		ch.Add(bars)
		ch.key.Add(name, bars)
	}
	ch.NominalY(names...)
	ch.X.Min, ch.X.Max, ch.Y.Min, ch.Y.Max = 0, 100, -0.5, float64(n)-0.5
	var ticks plot.ConstantTicks
	for share := 0; share <= 100; share += 20 {
		ticks = append(ticks, plot.Tick{Value: float64(share), Label: strconv.Itoa(share)})
	}
	ch.X.Tick.Marker = ticks
	return ch
}

// levelColors runs from dark to light. The last takes all further levels.
var levelColors = []color.RGBA{{38, 62, 104, 255}, {49, 116, 150, 255}, {52, 163, 146, 255}, {128, 200, 110, 255}, {222, 214, 80, 255}, {190, 190, 190, 255}}
