package faces

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// grid divides an image into cells of about equal size. A thumbnail has a value for each, row by row.
type grid struct {
	width, height int
	cellOf        []int32   // for each pixel
	pixels        []float64 // in each cell
	around        [][]int   // the neighbours of each cell
}

// newGrid returns one with about the given number of square cells, or one for each pixel.
func newGrid(width, height, cells int) grid {
	side := max(1, math.Sqrt(float64(width*height)/float64(cells)))
	across := func(pixels int) int { return max(1, int(math.Round(float64(pixels)/side))) }
	g := grid{width: across(width), height: across(height)}
	g.pixels = make([]float64, g.width*g.height)
	for y := range height {
		for x := range width {
			cell := y*g.height/height*g.width + x*g.width/width
			g.cellOf = append(g.cellOf, int32(cell))
			g.pixels[cell]++
		}
	}
	for cell := range g.pixels {
		g.around = append(g.around, g.neighbours(cell))
	}
	return g
}

// shrink returns the means of an image over the cells, scaled to unit norm.
func (g grid) shrink(image []float64) []float64 {
	thumbnail := make([]float64, len(g.pixels))
	for i, v := range image {
		thumbnail[g.cellOf[i]] += v
	}
	floats.Div(thumbnail, g.pixels)
	if norm := floats.Norm(thumbnail, 2); norm > 0 {
		floats.Scale(1/norm, thumbnail)
	}
	return thumbnail
}

// neighbours returns the cells that touch the given one, and itself.
func (g grid) neighbours(cell int) (cells []int) {
	x, y := cell%g.width, cell/g.width
	for row := max(y-1, 0); row < min(y+2, g.height); row++ {
		for column := max(x-1, 0); column < min(x+2, g.width); column++ {
			cells = append(cells, row*g.width+column)
		}
	}
	return cells
}

// blur returns the mean around each cell.
func (g grid) blur(thumbnail []float64) []float64 {
	means := make([]float64, len(thumbnail))
	for cell, around := range g.around {
		for _, other := range around {
			means[cell] += thumbnail[other]
		}
		means[cell] /= float64(len(around))
	}
	return means
}

// isFlat reports whether a thumbnail has one value all around a cell.
func (g grid) isFlat(thumbnail []float64, cell int) bool {
	const rounding = 1e-12
	return !slices.ContainsFunc(g.around[cell], func(other int) bool { return math.Abs(thumbnail[other]-thumbnail[cell]) > rounding })
}

// region is a part of an image, in coordinates that run from 0 to 1.
type region func(x, y float64) bool

// cover returns 1 for each cell whose centre is in the region, and 0 for the others.
func (g grid) cover(in region) []float64 {
	weights := make([]float64, len(g.pixels))
	for cell := range weights {
		x, y := float64(cell%g.width)+0.5, float64(cell/g.width)+0.5
		if in(x/float64(g.width), y/float64(g.height)) {
			weights[cell] = 1
		}
	}
	return weights
}
