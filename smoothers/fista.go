package smoothers

import (
	"context"
	"math"

	"github.com/magma-opt/magma/framework"
)

// FISTA is the accelerated proximal gradient method (Beck and Teboulle, SIAM J.
// Imaging Sci. 2, 2009), for convex f with a Lipschitz gradient:
//
//	p = prox(y - grad f(y) / L)
//	y = p + (t-1)/t' (p - x),   t' = (1 + sqrt(1 + 4t^2)) / 2
//	x = p
//
// F - F* is O(1/k^2). F may rise from one step to the next, but never above its
// first value. An iteration takes one evaluation on a framework.Quadratic level,
// and two on others. Its roles and parameters are those of ProxGradient.
type FISTA ProxGradient

// Start implements framework.Method.
func (FISTA) Start(_ context.Context, l framework.Level, x []float64, _ framework.Env) (framework.Iterator, error) {
	return startDescent(l, x, fullMomentum)
}

// SmoothOn implements framework.Smoother.
func (f FISTA) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	return ProxGradient(f).smoothing(l, fullMomentum)
}

// SolveOn implements framework.CoarseSolver.
func (f FISTA) SolveOn(l framework.Level) (framework.Step, error) {
	return ProxGradient(f).solving(l, fullMomentum)
}

// extrapolate sets y = p + beta (p - x), and advances t. If L has fallen by some
// factor, t^2 falls by it too (Scheinberg, Goldfarb and Bai, Found. Comput. Math. 14, 2014).
func (d *descent) extrapolate(moved bool, fall float64) {
	next := (1 + math.Sqrt(1+4*fall*d.t*d.t)) / 2
	beta := (d.t - 1) / next
	if !moved {
		beta = d.t/next - 1 // y = x + t/t' (p - x)
	}
	d.t = next
	d.extrapolated = true
	y := d.y.at
	p, x := d.p.at[:len(y)], d.x.at[:len(y)]
	if !d.quadratic {
		for i := range y {
			y[i] = p[i] + beta*(p[i]-x[i])
		}
		return
	}
	// An affine gradient extrapolates as the point does, and the trapezoid rule
	// integrates it exactly. Both ends were evaluated, so no error builds up.
	gradY, gradP, gradX := d.y.grad[:len(y)], d.p.grad[:len(y)], d.x.grad[:len(y)]
	rise := 0.0
	for i := range y {
		shift := beta * (p[i] - x[i])
		slope := gradP[i] + beta*(gradP[i]-gradX[i])
		rise += shift * (slope + gradP[i])
		y[i] = p[i] + shift
		gradY[i] = slope
	}
	d.y.f = d.p.f + rise/2
}
