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
	d.cholesky, d.exact = cholesky, true
	return d
}

// NewtonMove returns the longest move of a variable under the Newton step from x,
// which is the error of x if its face is right. It takes a factor, whatever that costs.
func (d *Solver) NewtonMove(x []float64) float64 {
	// A step that the bounds cut shorter than this says little of the error, which
	// only a solve can then find.
	const mostOfTheWay = 0.9
	l := d.level
	d.follow()
	d.chooseFactor()
	l.ProjectedGradient(d.grad, x)
	// A variable on a bound is free too if the gradient draws it inside.
	for i, g := range d.grad {
		d.free[i] = l.Hessian.Diagonal[i] > 0 && (g != 0 || l.Free(x, i))
	}
	if !d.newtonStep(context.Background(), x) {
		return 0
	}
	for i := range d.step {
		if l.IsPinned(i) {
			d.step[i] = 0
		}
	}
	d.end = append(d.end[:0], x...)
	length, err := l.Search(d.end, d.step)
	if err == nil && length < mostOfTheWay {
		_, err = d.Solve(context.Background(), d.end)
	}
	if err != nil {
		return 0
	}
	return floats.Distance(d.end, x, math.Inf(1))
}
