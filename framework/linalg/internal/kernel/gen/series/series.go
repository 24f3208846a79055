package series

import "math"

const (
	// Limit bounds the argument of Exp. Beyond it the result is 0 or +Inf anyway, and
	// within it half of n is the exponent of a normal number.
	Limit = 800

	// Ln2High and Ln2Low sum to ln(2). The first has so few bits that its product with n is exact.
	Ln2High = 0x1.62e42feep-1
	// Ln2Low is the rest of log 2.
	Ln2Low = 0x1.a39ef35793c76p-33

	// Rounder is added to round to an integer n. It leaves n + 1023 in the low bits.
	// A shift by FractionBits then gives 2^n.
	Rounder = 0x1.8p52 + 1023

	// FractionBits is the number of bits of a float64 that lie below its exponent.
	FractionBits = 52
)

// Exp returns the coefficients of exp(r), from the highest power of r.
func Exp() (coefficients []float64) {
	const terms = 14 // the next is under 1e-17, for |r| <= ln(2)/2
	for k := terms - 1; k >= 0; k-- {
		factorial := math.Round(math.Gamma(float64(k + 1)))
		coefficients = append(coefficients, 1/factorial)
	}
	return coefficients
}

// Atanh returns the coefficients of 2 atanh(s)/s, from the highest power of s^2.
func Atanh() (coefficients []float64) {
	const terms = 17 // the next is under 1e-17, for s <= 1/3
	for k := terms - 1; k >= 0; k-- {
		coefficients = append(coefficients, 2/float64(2*k+1))
	}
	return coefficients
}
