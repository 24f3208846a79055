package main

import (
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

// finish counts the points that touch the obstacle, and draws the picture if one is wanted.
func (p surface) finish(x []float64) ([]problems.Detail, error) {
	contacts := 0
	for i, v := range x {
		if v <= p.obstacle[i] {
			contacts++
		}
	}
	details := []problems.Detail{{Name: "on_obstacle", Value: float64(contacts)}}
	if p.Plot == "" {
		return details, nil
	}
	return details, files.WriteAtomic(p.Plot, func(w io.Writer) error {
		_, err := vgimg.PngCanvas{Canvas: p.draw(x)}.WriteTo(w)
		return err
	})
}

var (
	filmColour    = color.RGBA{R: 0xc6, G: 0xdf, B: 0xf2, A: 0xff}
	contactColour = color.RGBA{R: 0xe6, G: 0x9f, B: 0x00, A: 0xff}
	meshLine      = draw.LineStyle{Color: color.Gray{Y: 0x50}, Width: 0.3}
)

// draw paints a coarse mesh of the surface from the back to the front, seen from above a corner.
func (p surface) draw(x []float64) *vgimg.Canvas {
	const (
		width, height = 5 * vg.Inch, 3.2 * vg.Inch
		turn, tilt    = 0.55, 0.42 // in radians
	)
	cells := min(p.Size+1, 48)
	picture := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))
	canvas := draw.New(picture)
	point := func(i, j int) (at vg.Point, touches bool) {
		i, j = i*(p.Size+1)/cells, j*(p.Size+1)/cells
		v, index := p.height(x, i, j)
		s, t := float64(i)*p.spacing-0.5, float64(j)*p.spacing-0.5
		across, depth := s*math.Cos(turn)-t*math.Sin(turn), s*math.Sin(turn)+t*math.Cos(turn)
		up := v*math.Cos(tilt) + depth*math.Sin(tilt)
		return vg.Point{X: width * vg.Length(0.5+across/1.45), Y: width * vg.Length(0.22+up/1.45)}, index >= 0 && v <= p.obstacle[index]
	}
	for j := cells; j > 0; j-- {
		for i := cells; i > 0; i-- {
			var outline []vg.Point
			colour := contactColour
			for _, corner := range [][2]int{{i, j}, {i - 1, j}, {i - 1, j - 1}, {i, j - 1}, {i, j}} {
				at, touches := point(corner[0], corner[1])
				outline = append(outline, at)
				if !touches {
					colour = filmColour
				}
			}
			canvas.FillPolygon(colour, outline)
			canvas.StrokeLines(meshLine, outline)
		}
	}
	return picture
}
