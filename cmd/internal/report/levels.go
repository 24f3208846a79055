package report

import (
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
)

// levelColors runs from dark to light. The last takes all further levels.
var levelColors = []color.RGBA{
	{38, 62, 104, 255}, {49, 116, 150, 255}, {52, 163, 146, 255}, {128, 200, 110, 255}, {222, 214, 80, 255}, {190, 190, 190, 255},
}

// levelChart shows shares, since the runs' times differ by orders of magnitude.
func (c Comparison) levelChart() *chart {
	const axisHeight, runHeight, barHeight = 60, 26, 16
	ch := newChart("share of the time, %", "", vg.Length(axisHeight+runHeight*len(c.Runs)))
	var names []string
	var shares [][]float64
	depth := 0
	for _, r := range slices.Backward(c.Runs) { // The axis runs upwards.
		names = append(names, ch.shortened(display.Plain(r.Label), widestName)+", "+display.Seconds(r.Seconds.Solve))
		shares = append(shares, levelShares(r))
		depth = max(depth, len(r.Levels))
	}
	var under *plotter.BarChart
	for level := range min(depth, len(levelColors)) {
		bars := &plotter.BarChart{Width: barHeight, Horizontal: true, Color: levelColors[level]}
		bars.LineStyle = draw.LineStyle{Color: color.White, Width: 0.5}
		for _, run := range shares {
			bars.Values = append(bars.Values, run[level])
		}
		if under != nil {
			bars.StackOn(under)
		}
		under = bars
		ch.Add(bars)
		ch.addKey(levelName(level, depth), bars)
	}
	ch.NominalY(names...)
	ch.Y.Min, ch.Y.Max = -0.5, float64(len(names))-0.5
	ch.X.Min, ch.X.Max = 0, 100
	ch.X.Tick.Marker = plot.TickerFunc(roundTicks)
	return ch
}

// levelShares returns the percentage of a run's time for each of the levelColors.
func levelShares(r result.Contender) []float64 {
	shares := make([]float64, len(levelColors))
	total := 0.0
	for _, l := range r.Levels {
		total += l.Seconds
	}
	if total == 0 {
		return shares
	}
	for k, l := range r.Levels {
		shares[min(k, len(shares)-1)] += 100 * l.Seconds / total
	}
	return shares
}

func levelName(level, depth int) string {
	if level == len(levelColors)-1 && depth > len(levelColors) {
		return "the rest"
	}
	return "level " + strconv.Itoa(level)
}
