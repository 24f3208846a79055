// This magma plugin finds the soap film that spans a bent square frame and rests on a
// dome: the surface of least area above an obstacle. It supplies the area with its
// gradient, the obstacle and the grid, and the newton model does the rest.
package main

import (
	"context"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
)

func main() {
	sdk.Serve(sdk.Problem("surface", "a minimal surface over an obstacle", surface{Size: 127}))
}

// surface has a height for each interior point of a grid on the unit square.
type surface struct {
	Size int    `param:"size" help:"interior points along each side"`
	Plot string `param:"plot" help:"draw the surface to this .png file"`

	spacing  float64
	obstacle []float64
}

// largestSize needs some 10 GB.
const largestSize = 4095

func (p surface) Load(context.Context) (problems.Data, error) {
	if p.Size < 1 || p.Size > largestSize {
		return nil, fmt.Errorf("--size is %d; it must be from 1 to %d", p.Size, largestSize)
	}
	p.spacing = 1 / float64(p.Size+1)
	for i := 1; i <= p.Size; i++ {
		for j := 1; j <= p.Size; j++ {
			s, t := float64(i)*p.spacing-0.45, float64(j)*p.spacing-0.55
			p.obstacle = append(p.obstacle, 0.6-8*(s*s+t*t))
		}
	}
	return &problems.Instance{Level: p, Finish: p.finish}, nil
}

func (p surface) Dim() int             { return p.Size * p.Size }
func (p surface) Term() framework.Term { return terms.Box{Lower: p.obstacle} }

func (p surface) Structure(framework.Uses) framework.Structure {
	return framework.Structure{Grid: []int{p.Size, p.Size}}
}

// height returns that of point (i, j), with the index of its variable, or -1 on the frame.
func (p surface) height(x []float64, i, j int) (v float64, index int) {
	switch s := float64(i) * p.spacing; {
	case i == 0 || i > p.Size:
		return 0, -1
	case j == 0 || j > p.Size:
		return s * (1 - s), -1
	}
	index = (i-1)*p.Size + j - 1
	return x[index], index
}

// Eval sums the areas of the two triangles of each cell.
func (p surface) Eval(grad, x []float64) (area float64) {
	clear(grad)
	add := func(index int, slope float64) {
		if grad != nil && index >= 0 {
			grad[index] += slope
		}
	}
	h := p.spacing
	for i := 0; i <= p.Size; i++ {
		row := 0.0 // Summing by rows keeps the rounding error small.
		for j := 0; j <= p.Size; j++ {
			a, atA := p.height(x, i+1, j)
			b, atB := p.height(x, i, j+1)
			for k := range 2 {
				corner, at := p.height(x, i+k, j+k)
				root := math.Sqrt(h*h + (a-corner)*(a-corner) + (b-corner)*(b-corner))
				row += h / 2 * root
				tension := h / 2 / root
				add(atA, tension*(a-corner))
				add(atB, tension*(b-corner))
				add(at, tension*(2*corner-a-b))
			}
		}
		area += row
	}
	return area
}
