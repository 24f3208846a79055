package array

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// longDouble is the size of NumPy's long double. A file does not say what is in
// those bytes: x86's 80 bits and padding, arm64's binary128, or two float64.
const longDouble = 16

// The exponent is the same in the first two, but lies in bytes 8 and 9 on x86
// and in bytes 14 and 15 on arm64.
const (
	exponentBits = 0x7fff
	exponentBias = 16383
)

// fitsFloat64 reports whether an exponent is one that real data has.
func fitsFloat64(top uint16) bool {
	exponent := int(top&exponentBits) - exponentBias
	return -1074 <= exponent && exponent <= 1023
}

// longDoubles tells whether an array is x86's. No single value does: a small
// whole number from arm64 is also a zero from x86 with rubbish for padding.
type longDoubles struct{ x86, arm64, impossible bool }

func (l *longDoubles) inspect(raw []byte) {
	for value := range slices.Chunk(raw, longDouble) {
		mantissa, top := binary.LittleEndian.Uint64(value), binary.LittleEndian.Uint16(value[8:])
		// x86 stores the leading bit, which is set in all but a zero.
		isZero := mantissa == 0 && top&exponentBits == 0
		isNormal := mantissa>>63 == 1 && top&exponentBits != 0
		switch {
		case !isZero && !isNormal:
			l.impossible = true
		case isNormal && (fitsFloat64(top) || top&exponentBits == exponentBits):
			l.x86 = true
		case fitsFloat64(binary.LittleEndian.Uint16(value[14:])):
			l.arm64 = true
		}
	}
}

func (l *longDoubles) check() error {
	if l.impossible || l.arm64 && !l.x86 {
		return errors.New("the values are long doubles of another machine than x86, such as arm64; save them with astype(float)")
	}
	return nil
}

// extended decodes a long double of x86.
func extended(raw []byte) float64 {
	mantissa, top := binary.LittleEndian.Uint64(raw), binary.LittleEndian.Uint16(raw[8:])
	exponent := int(top & exponentBits)
	if exponent == exponentBits && mantissa<<1 != 0 {
		return math.NaN()
	}
	return math.Copysign(math.Ldexp(float64(mantissa), exponent-exponentBias-63), float64(int16(top)))
}
