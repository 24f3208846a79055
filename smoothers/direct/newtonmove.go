package direct

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/levels/quadratic"
)

// NewIfCheap returns a solver that factors from its first step and solves as far as
// rounding allows, or nil if a factor is not cheap.
func NewIfCheap(l *quadratic.Level) *Solver {
	cholesky := quadratic.NewCholesky(l.Q)
	if !cholesky.IsCheap() {
		return nil
	}
	d := New(l, 0)
	d.cholesky = cholesky
	d.exact = true
	return d
}

// NewtonMove returns the longest move of a variable under the Newton step from x,
// which is the error of x if its face is right. It takes a factor, whatever that costs.
func (d *Solver) NewtonMove(x []float64) float64 {
	const mostOfTheWay = 0.9
	l := d.level
	d.follow()
	d.chooseFactor()
	d.chooseWideFace(x)
	found := d.newtonStep(context.Background(), x)
	if !found {
		return 0
	}
	for i := range d.step {
		if l.IsPinned(i) {
			d.step[i] = 0
		}
	}
	d.end = append(d.end[:0], x...)
	length, err := l.Search(d.end, d.step)
	// A step that the bounds cut short, or that ends on another face, says little of the
	// error. Only a solve can then find it, unless Q has errors that would lead it astray.
	changed := d.chooseWideFace(d.end)
	saysLittle := changed || length < mostOfTheWay
	hasErrors := l.Ridge > quadratic.Flat
	if err == nil && saysLittle && !hasErrors {
		_, err = d.Solve(context.Background(), d.end)
	}
	if err != nil {
		return 0
	}
	return floats.Distance(d.end, x, math.Inf(1))
}

// chooseWideFace sets d.grad, and frees the variables that are inside their bounds or
// drawn inside. It reports whether that set has changed.
func (d *Solver) chooseWideFace(x []float64) (changed bool) {
	l := d.level
	l.ProjectedGradient(d.grad, x)
	for i, was := range d.free {
		d.free[i] = l.Hessian.Diagonal[i] > 0 && (d.grad[i] != 0 || l.Free(x, i))
		changed = changed || was != d.free[i]
	}
	return changed
}
