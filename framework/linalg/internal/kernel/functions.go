package kernel

import "math"

// Exp sets dst to the exponential of each entry of x, to within two roundings.
func Exp(dst, x []float64) {
	dst = dst[:len(x)]
	for i := expPrefix(dst, x); i < len(x); i++ {
		dst[i] = math.Exp(x[i])
	}
}

// Log1p sets dst to log(1 + x), as closely, for entries of x from 0 to 1.
func Log1p(dst, x []float64) {
	dst = dst[:len(x)]
	for i := log1pPrefix(dst, x); i < len(x); i++ {
		dst[i] = math.Log1p(x[i])
	}
}
