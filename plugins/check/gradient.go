package check

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// function is a smooth function, as framework.Level.Eval is.
type function func(grad, x []float64) float64

// differences compares the gradient of fn with central differences, along
// random directions, the gradient itself and some axes.
func (p *probe) differences(fn function, points [][]float64, remedy string) error {
	for _, x := range points {
		n := len(x)
		grad := make([]float64, n)
		fn(grad, x)
		directions := [][]float64{p.direction(n), p.direction(n), unit(grad)}
		for _, i := range []int{0, n - 1, p.rng.IntN(n), p.rng.IntN(n)} {
			axis := make([]float64, n)
			axis[i], directions = 1, append(directions, axis)
		}
		for _, d := range directions {
			if slope, wrong := p.refute(fn, x, grad, d); wrong {
				return fmt.Errorf("%s; %s", p.locate(fn, x, grad, d, slope), remedy)
			}
		}
	}
	return nil
}

// refute reports whether the slope of fn along d is surely not <grad, d>. No one
// step suits every function, so it tries a ladder of them. The gradient is right
// if any step agrees with it. The slope of a convex function lies between its
// forward and backward differences, so the gradient is wrong if it lies well
// outside them, and their rounding errors, at successive steps that agree.
func (p *probe) refute(fn function, x, grad, d []float64) (slope float64, wrong bool) {
	claimed, terms, size := linalg.Dot(grad, d), norm(floats.MulTo(make([]float64, len(d)), grad, d)), absDot(grad, x)
	here, last, agreeing := fn(nil, x), math.NaN(), 0
	for k := 4; k >= -18; k-- {
		h := p.scale * math.Pow(5, float64(k))
		up, down := fn(nil, along(x, h, d)), fn(nil, along(x, -h, d))
		estimate, spread := (up-down)/(2*h), math.Abs(up-2*here+down)/h
		miss, noise := math.Abs(estimate-claimed), 1e-14*(math.Abs(up)+math.Abs(down)+size)/h
		switch {
		case miss <= 1e-5*math.Abs(claimed)+1e-7*terms:
			return estimate, false
		case miss > spread+100*noise && math.Abs(estimate-last) < miss/100 && h > 1e-11*absDot(x, d):
			agreeing++
			if agreeing == 2 && !wrong {
				slope, wrong = estimate, true
			}
		default:
			agreeing = 0
		}
		last = estimate
	}
	return slope, wrong
}

// locate halves a direction along which the gradient is wrong, down to one entry if it can.
func (p *probe) locate(fn function, x, grad, d []float64, slope float64) string {
	for from, to := 0, len(d); ; {
		if to-from == 1 {
			return fmt.Sprintf("grad[%d] is %.6g where finite differences give %.6g", from, grad[from], slope/d[from])
		}
		middle, first, second := (from+to)/2, slices.Clone(d), slices.Clone(d)
		clear(first[middle:])
		clear(second[:middle])
		if s, wrong := p.refute(fn, x, grad, first); wrong {
			d, slope, to = first, s, middle
		} else if s, wrong := p.refute(fn, x, grad, second); wrong {
			d, slope, from = second, s, middle
		} else {
			return fmt.Sprintf("along a direction in entries %d to %d, the gradient gives the slope %.6g and finite differences %.6g", from, to-1, linalg.Dot(grad, d), slope)
		}
	}
}
