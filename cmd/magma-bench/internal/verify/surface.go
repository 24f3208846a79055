package verify

import "math"

// Surface is the problem of plugins/examples/surface, on Side x Side interior points.
type Surface struct{ Side int }

// Obstacle returns the lower bounds.
func (p Surface) Obstacle() (lower []float64) {
	h := 1 / float64(p.Side+1)
	for k := range p.Side * p.Side {
		s, t := float64(k/p.Side+1)*h-0.45, float64(k%p.Side+1)*h-0.55
		lower = append(lower, 0.6-8*(s*s+t*t))
	}
	return lower
}

// Check gives the area at x, and the norm of the projected gradient over FirstSlope.
func (p Surface) Check(x []float64) Quality {
	if len(x) != p.Side*p.Side {
		return invalid
	}
	q := p.slope(x)
	q.Certificate /= p.FirstSlope()
	return q
}

// FirstSlope returns the norm of the projected gradient at the projection of 0.
func (p Surface) FirstSlope() float64 {
	x := p.Obstacle()
	for k, v := range x {
		x[k] = max(0, v)
	}
	return p.slope(x).Certificate
}

func (p Surface) slope(x []float64) Quality {
	const rounding = 1e-14 // by which two programs may differ on a bound
	width, h := p.Side+2, 1/float64(p.Side+1)
	framed := func(k int) int { return (k/p.Side+1)*width + k%p.Side + 1 }
	v, grad := make([]float64, width*width), make([]float64, width*width)
	for i := range width {
		s := float64(i) * h
		v[i*width], v[i*width+width-1] = s*(1-s), s*(1-s)
	}
	for k, height := range x {
		v[framed(k)] = height
	}
	area := 0.0
	for k := range (width - 1) * (width - 1) {
		cell := k/(width-1)*width + k%(width-1)
		for _, corner := range []int{cell, cell + width + 1} {
			down, across := v[cell+width]-v[corner], v[cell+1]-v[corner]
			root := math.Sqrt(h*h + down*down + across*across)
			area += h * root / 2
			grad[cell+width] += h * down / root / 2
			grad[cell+1] += h * across / root / 2
			grad[corner] -= h * (down + across) / root / 2
		}
	}
	squares := 0.0
	for k, bound := range p.Obstacle() {
		if x[k] < bound-rounding {
			return invalid
		}
		if g := grad[framed(k)]; g < 0 || x[k] > bound+rounding {
			squares += g * g
		}
	}
	return Quality{area, math.Sqrt(squares)}
}
