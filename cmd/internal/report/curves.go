package report

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
)

// floor is where values that a logarithmic axis cannot show, such as the best
// run's error of 0, are drawn.
func (c Comparison) floor() float64 {
	const (
		usualTolerance = 1e-6
		depth          = 1e6   // how far under the tolerance
		lowest         = 1e-17 // just under the rounding error of 1
	)
	tolerance := min(float64(c.Runs[0].Certificate.Tolerance), usualTolerance)
	return max(tolerance/depth, lowest)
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
	const lineGap, dotGap = 0.004, 0.03 // see thin
	ch := newLogChart("seconds", name)
	dot := draw.GlyphStyle{Color: color.Gray{Y: 90}, Radius: 2.4, Shape: draw.CircleGlyph{}}
	marked := false
	for i, r := range c.Runs {
		all, coarse := c.pointsOf(c.Curves[i], value)
		marked = marked || len(coarse) > 0
		line := &plotter.Line{XYs: thin(all, lineGap), LineStyle: draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5}}
		if i >= len(palette) {
			line.Dashes = []vg.Length{5, 2}
		}
		dots := &plotter.Scatter{XYs: thin(coarse, dotGap), GlyphStyle: dot}
		dots.Color = line.Color
		ch.Add(line, dots)
		ch.addKey(display.Plain(r.Label), line)
	}
	if marked {
		ch.addKey("coarse step", &plotter.Scatter{GlyphStyle: dot})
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

// pointsOf returns those of a curve that a logarithmic plot can show, and of those the coarse steps.
func (c Comparison) pointsOf(curve []Sample, value func(Sample) float64) (all, coarse plotter.XYs) {
	const earliest, highest = 1e-6, 1e300
	for _, s := range curve {
		p := plotter.XY{X: max(s.Seconds, earliest), Y: max(value(s), c.floor())}
		if !(p.Y < highest) {
			continue
		}
		all = append(all, p)
		if s.Coarse {
			coarse = append(coarse, p)
		}
	}
	return all, coarse
}

// thin drops the points that would be drawn on top of the one before: those
// within gap decades of it in time, and ten times that in value.
func thin(points plotter.XYs, gap float64) (kept plotter.XYs) {
	isApart := func(p, before plotter.XY) bool {
		return math.Log10(p.X/before.X) > gap || math.Abs(math.Log10(p.Y/before.Y)) > 10*gap
	}
	for i, p := range points {
		isEnd := i == 0 || i == len(points)-1
		if isEnd || isApart(p, kept[len(kept)-1]) {
			kept = append(kept, p)
		}
	}
	return kept
}
