// The methods here are described with their constants, in package series.

package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel/gen/series"
)

// constants is a table of float64 in read-only memory.
type constants struct {
	table Mem
	size  int
}

func newConstants(name string) *constants { return &constants{table: GLOBL(name, RODATA|NOPTR)} }

func (c *constants) add(v float64) Mem {
	DATA(c.size, U64(math.Float64bits(v)))
	c.size += 8
	return c.table.Offset(c.size - 8)
}

// seriesTable holds the constants of exp and log1p, which both instruction sets share.
type seriesTable struct {
	low, high, log2e, halfLog2e, ln2High, ln2Low, rounder, two Mem
	exp, atanh                                                 []Mem // from the highest power
}

func newSeries() *seriesTable {
	c := newConstants("series")
	s := &seriesTable{
		low: c.add(-series.Limit), high: c.add(series.Limit), log2e: c.add(math.Log2E), halfLog2e: c.add(math.Log2E / 2),
		ln2High: c.add(series.Ln2High), ln2Low: c.add(series.Ln2Low), rounder: c.add(series.Rounder), two: c.add(2),
	}
	for _, coefficient := range series.Exp() {
		s.exp = append(s.exp, c.add(coefficient))
	}
	for _, coefficient := range series.Atanh() {
		s.atanh = append(s.atanh, c.add(coefficient))
	}
	return s
}

func (t target) constant(at Mem) reg.VecVirtual {
	v := t.vector()
	VBROADCASTSD(at, v)
	return v
}

// polynomial is Horner's rule.
func (t target) polynomial(coefficients []Mem, x reg.VecVirtual) reg.VecVirtual {
	sum := t.constant(coefficients[0])
	for _, c := range coefficients[1:] {
		VFMADD213PD(t.constant(c), x, sum)
	}
	return sum
}

// entrywise writes the function that sets dst to f of x.
func (t target) entrywise(name string, f func(x reg.VecVirtual) reg.VecVirtual) {
	t.begin(name, "func(dst, x *float64, from, to int)")
	dst, x := Load(Param("dst"), GP64()), Load(Param("x"), GP64())
	loop(step, func(i reg.Register) {
		for u := range step / t.lanes() {
			v := t.vector()
			VMOVUPD(t.floats(x, i, u), v)
			VMOVUPD(f(v), t.floats(dst, i, u))
		}
	})
	end()
}

func (t target) exp(s *seriesTable) {
	t.entrywise("exp", func(x reg.VecVirtual) reg.VecVirtual {
		VMAXPD(x, t.constant(s.low), x) // In this order, a NaN stays one.
		VMINPD(x, t.constant(s.high), x)
		rounder, n, first, second := t.constant(s.rounder), t.constant(s.log2e), t.constant(s.halfLog2e), t.vector()
		VFMADD213PD(rounder, x, n)
		VFMADD213PD(rounder, x, first)
		VSUBPD(first, n, second)
		VADDPD(rounder, second, second)
		VSUBPD(rounder, n, n)
		VFNMADD231PD(t.constant(s.ln2High), n, x)
		VFNMADD231PD(t.constant(s.ln2Low), n, x)
		result := t.polynomial(s.exp, x)
		for _, power := range []reg.VecVirtual{first, second} {
			VPSLLQ(U8(series.FractionBits), power, power)
			VMULPD(power, result, result)
		}
		return result
	})
}

func (t target) log1p(s *seriesTable) {
	t.entrywise("log1p", func(x reg.VecVirtual) reg.VecVirtual {
		square := t.constant(s.two)
		VADDPD(x, square, square)
		VDIVPD(square, x, x)
		VMULPD(x, x, square)
		result := t.polynomial(s.atanh, square)
		VMULPD(x, result, result)
		return result
	})
}
