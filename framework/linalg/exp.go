package linalg

import "math"

// Exp sets dst to the exponential of each entry of x. dst may be x.
func Exp(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Exp(v)
	}
}

// Log1p sets dst to log(1 + x), for entries of x from 0 to 1. dst may be x.
func Log1p(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Log1p(v)
	}
}
