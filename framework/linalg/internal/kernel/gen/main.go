// Command gen writes the amd64 assembly of package kernel. It is a module of
// its own so that avo stays out of the main one.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is one instruction set and one element type.
type target struct {
	wide  bool // AVX-512, otherwise AVX2 with FMA
	bytes bool // 8-bit lines, otherwise float64
}

func main() {
	ConstraintExpr("amd64,!noasm")
	constants := newSeries()
	for _, wide := range []bool{false, true} {
		for _, bytes := range []bool{false, true} {
			t := target{wide, bytes}
			t.dot4()
			t.axpy4()
			t.tile()
		}
		target{wide: wide}.dot()
		target{wide: wide}.axpy()
		target{wide: wide}.addSquares()
		target{wide: wide}.exp(constants)
		target{wide: wide}.log1p(constants)
	}
	tileVNNI()
	Generate()
}

func (t target) begin(name, signature string) {
	name += map[bool]string{false: "Float", true: "Byte"}[t.bytes]
	name += map[bool]string{false: "AVX2", true: "AVX512"}[t.wide]
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func (t target) elem() string {
	if t.bytes {
		return "uint8"
	}
	return "float64"
}

func (t target) size() uint8 {
	if t.bytes {
		return 1
	}
	return 8
}

// lanes is the number of float64 in a register.
func (t target) lanes() int {
	if t.wide {
		return 8
	}
	return 4
}

func (t target) vector() reg.VecVirtual {
	if t.wide {
		return ZMM()
	}
	return YMM()
}

func (t target) zeros(n int) []reg.VecVirtual {
	v := make([]reg.VecVirtual, n)
	for i := range v {
		v[i] = t.vector()
		VXORPD(v[i], v[i], v[i])
	}
	return v
}

// lines loads the base pointers of an array of n slices.
func lines(param string, n int) []reg.Register {
	const sliceHeader = 24
	array := Load(Param(param), GP64())
	p := make([]reg.Register, n)
	for i := range p {
		p[i] = GP64()
		MOVQ(Mem{Base: array, Disp: sliceHeader * i}, p[i])
	}
	return p
}

// loop runs body for i = from, from+step, ... below to, at least once.
func loop(step int, body func(i reg.Register)) {
	i, to := Load(Param("from"), GP64()), Load(Param("to"), GP64())
	Label("loop")
	body(i)
	ADDQ(U8(step), i)
	CMPQ(i, to)
	JLT(LabelRef("loop"))
}

// floats addresses the u-th register's worth of float64 from index i.
func (t target) floats(p, i reg.Register, u int) Mem {
	return Mem{Base: p, Index: i, Scale: 8, Disp: 8 * u * t.lanes()}
}

// operand is like floats for a line, widening bytes on the way.
func (t target) operand(p, i reg.Register, u int) Op {
	if !t.bytes {
		return t.floats(p, i, u)
	}
	src, v := Mem{Base: p, Index: i, Scale: 1, Disp: u * t.lanes()}, t.vector()
	if t.wide {
		VPMOVZXBQ(src, v)
		VCVTQQ2PD(v, v)
	} else {
		VPMOVZXBD(src, v.AsX())
		VCVTDQ2PD(v.AsX(), v)
	}
	return v
}

// narrow folds a 512-bit sum to 256 bits.
func (t target) narrow(v reg.VecVirtual, add func(...Op)) reg.Register {
	if !t.wide {
		return v
	}
	half := YMM()
	VEXTRACTF64X4(U8(1), v, half)
	add(v.AsY(), half, half)
	return half
}

// totals returns the sums of the lanes of four registers, in one.
func (t target) totals(v []reg.VecVirtual) reg.VecVirtual {
	low, high, cross := YMM(), YMM(), YMM()
	VHADDPD(t.narrow(v[1], VADDPD), t.narrow(v[0], VADDPD), low)
	VHADDPD(t.narrow(v[3], VADDPD), t.narrow(v[2], VADDPD), high)
	VPERM2F128(U8(0x21), high, low, cross)
	VBLENDPD(U8(0xc), high, low, low)
	VADDPD(cross, low, low)
	return low
}

// integerTotals is totals for 32-bit integer lanes.
func (t target) integerTotals(v []reg.VecVirtual) reg.VecVirtual {
	low, high := YMM(), YMM()
	VPHADDD(t.narrow(v[1], VPADDD), t.narrow(v[0], VPADDD), low)
	VPHADDD(t.narrow(v[3], VPADDD), t.narrow(v[2], VPADDD), high)
	VPHADDD(high, low, low)
	VEXTRACTI128(U8(1), low, high.AsX())
	VPADDD(high.AsX(), low.AsX(), low.AsX())
	VCVTDQ2PD(low.AsX(), low)
	return low
}

func end() {
	VZEROUPPER()
	RET()
}
