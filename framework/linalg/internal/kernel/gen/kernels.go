package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// step is the number of entries that one turn of a vector loop takes.
const step = 8

// ahead is how many bytes of a streamed line are requested before they are needed.
const ahead = 1024

func (t target) prefetch(p, i reg.Register) {
	PREFETCHT0(Mem{Base: p, Index: i, Scale: t.size(), Disp: ahead})
}

func (t target) dot4() {
	t.begin("dot4", "func(sum *[4]float64, lines *[4][]"+t.elem()+", v *float64, from, to int)")
	p, v := lines("lines", 4), Load(Param("v"), GP64())
	unroll := step / t.lanes()
	sums := t.zeros(4 * unroll)
	loop(step, func(i reg.Register) {
		for u := range unroll {
			x := t.vector()
			VMOVUPD(t.floats(v, i, u), x)
			for k := range p {
				if u == 0 {
					t.prefetch(p[k], i)
				}
				VFMADD231PD(t.operand(p[k], i, u), x, sums[4*u+k])
			}
		}
	})
	for k := 4; k < len(sums); k++ {
		VADDPD(sums[k], sums[k-4], sums[k-4])
	}
	VMOVUPD(t.totals(sums), Mem{Base: Load(Param("sum"), GP64())})
	end()
}

func (t target) axpy4() {
	t.begin("axpy4", "func(dst *float64, weight *[4]float64, lines *[4][]"+t.elem()+", from, to int)")
	p, dst, weight := lines("lines", 4), Load(Param("dst"), GP64()), Load(Param("weight"), GP64())
	w := make([]reg.VecVirtual, 4)
	for k := range w {
		w[k] = t.vector()
		VBROADCASTSD(Mem{Base: weight, Disp: 8 * k}, w[k])
	}
	loop(step, func(i reg.Register) {
		for u := range step / t.lanes() {
			y := t.vector()
			VMOVUPD(t.floats(dst, i, u), y)
			for k := range p {
				if u == 0 {
					t.prefetch(p[k], i)
				}
				VFMADD231PD(t.operand(p[k], i, u), w[k], y)
			}
			VMOVUPD(y, t.floats(dst, i, u))
		}
	})
	end()
}

// tile keeps twelve sums, three lines of a and one of b in registers: all
// sixteen that AVX2 has. Bytes are multiplied as 16-bit integers, exactly.
func (t target) tile() {
	t.begin("tile", "func(sum *[3][4]float64, a *[3][]"+t.elem()+", b *[4][]"+t.elem()+", from, to int)")
	a, b := lines("a", 3), lines("b", 4)
	sums := t.zeros(12)
	load := func(p, i reg.Register) reg.VecVirtual {
		v := t.vector()
		if src := (Mem{Base: p, Index: i, Scale: t.size()}); t.bytes {
			VPMOVZXBW(src, v)
		} else {
			VMOVUPD(src, v)
		}
		return v
	}
	stride, totals := t.lanes(), t.totals
	if t.bytes {
		stride, totals = 4*t.lanes(), t.integerTotals
	}
	loop(stride, func(i reg.Register) {
		x := []reg.VecVirtual{load(a[0], i), load(a[1], i), load(a[2], i)}
		for k := range b {
			y := load(b[k], i)
			for r := range x {
				sum := sums[4*r+k]
				switch {
				case !t.bytes:
					VFMADD231PD(x[r], y, sum)
				case t.wide:
					product := ZMM()
					VPMADDWD(x[r], y, product)
					VPADDD(product, sum, sum)
				default: // No register is left for the product, so y is loaded again.
					if r > 0 {
						y = load(b[k], i)
					}
					VPMADDWD(x[r], y, y)
					VPADDD(y, sum, sum)
				}
			}
		}
	})
	out := Load(Param("sum"), GP64())
	for r := range a {
		VMOVUPD(totals(sums[4*r:]), Mem{Base: out, Disp: 32 * r})
	}
	end()
}

func (t target) dot() {
	t.begin("dot", "func(sum *[4]float64, a, b *float64, from, to int)")
	a, b := Load(Param("a"), GP64()), Load(Param("b"), GP64())
	sums := t.zeros(4)
	loop(2*step, func(i reg.Register) {
		for u := range 2 * step / t.lanes() {
			x := t.vector()
			VMOVUPD(t.floats(a, i, u), x)
			VFMADD231PD(t.floats(b, i, u), x, sums[u])
		}
	})
	VMOVUPD(t.totals(sums), Mem{Base: Load(Param("sum"), GP64())})
	end()
}

func (t target) axpy() {
	t.begin("axpy", "func(dst, weight, x *float64, from, to int)")
	dst, x, w := Load(Param("dst"), GP64()), Load(Param("x"), GP64()), t.vector()
	VBROADCASTSD(Mem{Base: Load(Param("weight"), GP64())}, w)
	loop(step, func(i reg.Register) {
		for u := range step / t.lanes() {
			y := t.vector()
			VMOVUPD(t.floats(dst, i, u), y)
			VFMADD231PD(t.floats(x, i, u), w, y)
			VMOVUPD(y, t.floats(dst, i, u))
		}
	})
	end()
}

func (t target) addSquares() {
	t.begin("addSquares", "func(dst, x *float64, from, to int)")
	dst, x := Load(Param("dst"), GP64()), Load(Param("x"), GP64())
	loop(step, func(i reg.Register) {
		for u := range step / t.lanes() {
			v := t.vector()
			VMOVUPD(t.floats(x, i, u), v)
			VFMADD213PD(t.floats(dst, i, u), v, v)
			VMOVUPD(v, t.floats(dst, i, u))
		}
	})
	end()
}
