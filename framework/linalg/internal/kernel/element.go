package kernel

import "unsafe"

// Element is what a line holds.
type Element interface{ float64 | uint8 }

// SizeOf returns the bytes of an element.
func SizeOf[T Element]() int { return int(unsafe.Sizeof(T(0))) }

func isByte[T Element]() bool { return SizeOf[T]() == 1 }

// cast names the element type of lines, once isByte has told it.
func cast[To, From any](lines *From) *To { return (*To)(unsafe.Pointer(lines)) }

// asFloat is float64(x). For a byte, reading a table is faster than converting.
func asFloat[T Element](x T) float64 {
	if unsafe.Sizeof(x) == 1 { // isByte would leave a look-up of T in the caller's loop.
		return byteValues[uint8(x)]
	}
	return float64(x)
}

var byteValues [256]float64

func init() {
	for b := range byteValues {
		byteValues[b] = float64(b)
	}
}
