package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileVNNI is tile for bytes, 64 to an instruction. VPDPBUSD takes one factor as
// signed, so it sums a (b - 128), and 128 times the sum of a is added at the end.
// The bits of tail select further bytes from `to` on; the loop may be empty.
func tileVNNI() {
	TEXT("tileByteVNNI", NOSPLIT, "func(sum *[3][4]float64, a *[3][]uint8, b *[4][]uint8, from, to int, tail uint64)")
	Pragma("noescape")
	t := target{wide: true, bytes: true}
	a, b := lines("a", 3), lines("b", 4)
	sums, plain := t.zeros(12), t.zeros(3)
	ones, signs := repeatByte(1), repeatByte(0x80)
	i, to := Load(Param("from"), GP64()), Load(Param("to"), GP64())
	accumulate := func(load func(src Mem, dst reg.VecVirtual)) {
		x := []reg.VecVirtual{ZMM(), ZMM(), ZMM()}
		for r := range x {
			load(Mem{Base: a[r], Index: i, Scale: 1}, x[r])
			VPDPBUSD(ones, x[r], plain[r])
		}
		for k := range b {
			y := ZMM()
			load(Mem{Base: b[k], Index: i, Scale: 1}, y)
			VPXORD(signs, y, y)
			for r := range x {
				VPDPBUSD(y, x[r], sums[4*r+k])
			}
		}
	}
	JMP(LabelRef("test"))
	Label("loop")
	accumulate(func(src Mem, dst reg.VecVirtual) { VMOVDQU64(src, dst) })
	ADDQ(U8(64), i)
	Label("test")
	CMPQ(i, to)
	JLT(LabelRef("loop"))

	mask := K()
	KMOVQ(Load(Param("tail"), GP64()), mask)
	accumulate(func(src Mem, dst reg.VecVirtual) { VMOVDQU8_Z(src, mask, dst) })

	out := Load(Param("sum"), GP64())
	for r := range a {
		VPSLLD(U8(7), plain[r], plain[r])
		for k := range b {
			VPADDD(plain[r], sums[4*r+k], sums[4*r+k])
		}
	}
	for r := range a {
		VMOVUPD(t.integerTotals(sums[4*r:]), Mem{Base: out, Disp: 32 * r})
	}
	end()
}

func repeatByte(value uint64) reg.VecVirtual {
	word, v := GP32(), ZMM()
	MOVL(U32(value), word)
	VPBROADCASTB(word, v)
	return v
}
