package boxqp

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
)

var contactColours = [contacts]color.Color{
	inside:  color.Gray{Y: 0xee},
	atLower: color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff},
	atUpper: color.RGBA{R: 0xe6, G: 0x9f, B: 0x00, A: 0xff},
}

// plot draws x, on a 2-D grid, beside its contact set.
func (l *Level) plot(path string, x []float64) error {
	const flat = 1e-12 // A solution that varies by a smaller share of itself is constant.
	low, high := slices.Min(x), slices.Max(x)
	if !linalg.IsFinite(high - low) {
		return fmt.Errorf("cannot draw %s: the range of the solution is not finite", path)
	}
	if high-low <= flat*math.Abs(high) {
		low -= max(1, math.Abs(low))
		high += max(1, math.Abs(high))
	}
	colours := moreland.ExtendedBlackBody()
	colours.SetMin(0)
	colours.SetMax(1)
	shades := colours.Palette(256).Colors()
	shade := func(fraction float64) color.Color { return shades[int(fraction*255)] }

	solution := l.panel("Solution", func(i int) color.Color { return shade((x[i] - low) / (high - low)) })
	contact := l.panel("Contact set", func(i int) color.Color { return contactColours[l.contact(x, i)] })

	strip := image.NewRGBA(image.Rect(0, 0, len(shades), 1))
	for k, c := range shades {
		strip.Set(k, 0, c)
	}
	scale := plot.New()
	scale.Add(plotter.NewImage(strip, low, 0, high, 1))
	scale.HideY()
	legend := plot.NewLegend()
	legend.Left, legend.Top = true, true
	for k, name := range [contacts]string{inside: "free", atLower: "on the lower bound", atUpper: "on the upper bound"} {
		legend.Add(name, &plotter.Polygon{Color: contactColours[k]})
	}

	const side, foot, margin = 5 * vg.Inch, 0.7 * vg.Inch, 0.2 * vg.Inch
	canvas := vgimg.NewWith(vgimg.UseWH(2*side, side+foot), vgimg.UseDPI(144))
	whole := draw.New(canvas)
	left, right := draw.Crop(whole, margin, -side-margin, 0, 0), draw.Crop(whole, side+margin, -margin, 0, 0)
	solution.Draw(draw.Crop(left, 0, 0, foot+margin, -margin))
	contact.Draw(draw.Crop(right, 0, 0, foot+margin, -margin))
	scale.Draw(draw.Crop(left, 3*margin, 0, margin, -side))
	legend.Draw(draw.Crop(right, 3*margin, 0, 0, -side))
	return files.WriteAtomic(path, func(w io.Writer) error {
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	})
}

// panel draws a colour for each grid point. It samples the grid at about the
// resolution of the picture, which keeps the cells of a small grid sharp.
func (l *Level) panel(title string, colour func(i int) color.Color) *plot.Plot {
	const pixels = 600
	rows, cols := l.Grid[0], l.Grid[1]
	picture := image.NewRGBA(image.Rect(0, 0, pixels, pixels))
	for v := range pixels {
		for u := range pixels {
			i, j := (2*u+1)*rows/(2*pixels), (2*v+1)*cols/(2*pixels)
			picture.Set(u, pixels-1-v, colour(i*cols+j))
		}
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "first index", "second index"
	p.X.Tick.Marker, p.Y.Tick.Marker = indexTicks(rows), indexTicks(cols)
	p.Add(plotter.NewImage(picture, 0.5, 0.5, float64(rows)+0.5, float64(cols)+0.5))
	return p
}

// indexTicks labels the first of n points, and the multiples of a round number.
func indexTicks(n int) (ticks plot.ConstantTicks) {
	step := indexStep(n)
	for i := 1; i <= n; i = (i/step + 1) * step {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: strconv.Itoa(i)})
	}
	return ticks
}

// indexStep returns the least of 1, 2, 5, 10, 20, ... whose multiples up to n fit along an axis.
func indexStep(n int) int {
	const mostLabels = 7
	for power := 1; ; power *= 10 {
		for _, factor := range []int{1, 2, 5} {
			if n/(factor*power) <= mostLabels {
				return factor * power
			}
		}
	}
}
