package main

import "fmt"

// vector is one of the 32 registers of 128 bits.
type vector uint32

// instruction is a vector instruction of the Arm Architecture Reference Manual, with
// its arrangement: 2d is two lanes of 64 bits, 4s four of 32, 8h eight of 16 and 16b sixteen bytes.
type instruction struct {
	word uint32 // with 0 for every register
	text string // as GNU objdump prints it, with a verb for each register
}

// The operands are d, n and m, in that order.
var (
	fadd  = instruction{0x4e60d400, "fadd v%d.2d, v%d.2d, v%d.2d"}  // d = n + m
	fsub  = instruction{0x4ee0d400, "fsub v%d.2d, v%d.2d, v%d.2d"}  // d = n - m
	fmul  = instruction{0x6e60dc00, "fmul v%d.2d, v%d.2d, v%d.2d"}  // d = n m
	fdiv  = instruction{0x6e60fc00, "fdiv v%d.2d, v%d.2d, v%d.2d"}  // d = n / m
	fmla  = instruction{0x4e60cc00, "fmla v%d.2d, v%d.2d, v%d.2d"}  // d += n m, rounded once
	fmls  = instruction{0x4ee0cc00, "fmls v%d.2d, v%d.2d, v%d.2d"}  // d -= n m, rounded once
	fmax  = instruction{0x4e60f400, "fmax v%d.2d, v%d.2d, v%d.2d"}  // a NaN stays one
	fmin  = instruction{0x4ee0f400, "fmin v%d.2d, v%d.2d, v%d.2d"}  // likewise
	faddp = instruction{0x6e60d400, "faddp v%d.2d, v%d.2d, v%d.2d"} // d = (n[0] + n[1], m[0] + m[1])
	ucvtf = instruction{0x6e61d800, "ucvtf v%d.2d, v%d.2d"}         // d = float64(n)

	zero = instruction{0x6f00e400, "movi v%d.2d, #0x0"}
	tbl  = instruction{0x4e000000, "tbl v%d.16b, {v%d.16b}, v%d.16b"} // d[i] = n[m[i]], or 0 if m[i] > 15

	umull  = instruction{0x2e20c000, "umull v%d.8h, v%d.8b, v%d.8b"}    // d = n m, on the low 8 bytes
	umull2 = instruction{0x6e20c000, "umull2 v%d.8h, v%d.16b, v%d.16b"} // and on the high 8
	uadalp = instruction{0x6e606800, "uadalp v%d.4s, v%d.8h"}           // d[i] += n[2i] + n[2i+1]
	uaddlp = instruction{0x6ea02800, "uaddlp v%d.2d, v%d.4s"}           // d[i] = n[2i] + n[2i+1]
	udot   = instruction{0x6e809400, "udot v%d.4s, v%d.16b, v%d.16b"}   // d[i] += four products; not in ARMv8.0
)

// shl is d = n << bits.
func shl(bits uint32) instruction {
	return instruction{word: 0x4f405400 | bits<<16, text: "shl v%d.2d, v%d.2d, #" + fmt.Sprint(bits)}
}

// on returns the instruction with its registers filled in.
func (i instruction) on(registers ...vector) instruction {
	lowestBit := [...]int{0, 5, 16} // of d, n and m
	var numbers []any
	for k, r := range registers {
		i.word |= uint32(r) << lowestBit[k]
		numbers = append(numbers, r)
	}
	i.text = fmt.Sprintf(i.text, numbers...)
	return i
}
