// The methods here are described with their constants, in package series.

package main

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel/gen/series"
)

func (p *program) exp() {
	p.entrywise("expFloatNEON", func(x []vector) []vector {
		spare := p.vectors(1)
		constant := func(value float64) []vector {
			p.fill(spare, value)
			return everywhere(spare[0])
		}
		p.each(fmax, x, x, constant(-series.Limit))
		p.each(fmin, x, x, constant(series.Limit))

		// n is first + second. All three have Rounder added.
		n, first, second := p.vectors(width), p.vectors(width), p.vectors(width)
		p.fill(n, series.Rounder)
		p.each(fmla, n, x, constant(math.Log2E))
		p.fill(first, series.Rounder)
		p.each(fmla, first, x, constant(math.Log2E/2))
		p.each(fsub, second, n, first)
		p.each(fadd, second, second, constant(series.Rounder))

		// x becomes r = x - n ln(2).
		p.each(fsub, n, n, constant(series.Rounder))
		p.each(fmls, x, n, constant(series.Ln2High))
		p.each(fmls, x, n, constant(series.Ln2Low))

		result := p.polynomial(series.Exp(), x)
		for _, power := range [][]vector{first, second} {
			p.each(shl(series.FractionBits), power, power)
			p.each(fmul, result, result, power)
		}
		return result
	})
}

func (p *program) log1p() {
	p.entrywise("log1pFloatNEON", func(x []vector) []vector {
		s, square := p.vectors(width), p.vectors(width)
		p.fill(s, 2)
		p.each(fadd, s, s, x)
		p.each(fdiv, s, x, s)
		p.each(fmul, square, s, s)
		result := p.polynomial(series.Atanh(), square)
		p.each(fmul, result, result, s)
		return result
	})
}

// entrywise writes the function that sets dst to f of x.
func (p *program) entrywise(name string, f func(x []vector) []vector) {
	p.begin(name, "dst *float64", "x *float64")
	dst, src := p.cursor("dst", floatElement), p.cursor("x", floatElement)
	x := p.vectors(width)
	p.loop(step, func() {
		p.load(x, src)
		result := f(x)
		p.store(dst, result)
	})
	p.end()
}

// polynomial is Horner's rule. fmla overwrites the coefficient that it adds to, so
// two sets of registers take turns.
func (p *program) polynomial(coefficients []float64, x []vector) []vector {
	sum, next := p.vectors(width), p.vectors(width)
	p.fill(sum, coefficients[0])
	for _, c := range coefficients[1:] {
		p.fill(next, c)
		p.each(fmla, next, sum, x)
		sum, next = next, sum
	}
	return sum
}
