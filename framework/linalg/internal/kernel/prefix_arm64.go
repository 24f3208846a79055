//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

const (
	neon       = plain + 1 + iota // which every arm64 processor has
	dotProduct                    // NEON with its byte products
)

var setNames = [...]string{plain: "Go", neon: "NEON", dotProduct: "NEON DotProd"}

func detect() set {
	if cpu.ARM64.HasASIMDDP {
		return dotProduct
	}
	return neon
}

// The entries that one turn of a loop takes, as gen/neon writes them.
const (
	step          = 8
	dotStep       = 16
	floatTileStep = 4
	byteTileStep  = 16
)

// Each function below runs assembly on whole registers and returns where it stopped.

func dotPrefix(a, b []float64) (float64, int) {
	var sum [2]float64
	to := whole(0, len(a), dotStep)
	if to > 0 {
		dotFloatNEON(&sum, &a[0], &b[0], 0, to)
	}
	return sum[0] + sum[1], to
}

func axpyPrefix(dst []float64, weight float64, x []float64) int {
	to := whole(0, len(dst), step)
	if to > 0 {
		axpyFloatNEON(&dst[0], &weight, &x[0], 0, to)
	}
	return to
}

func dot4Prefix[T Element](sum *[4]float64, lines *[4][]T, v []float64) int {
	to := whole(0, len(v), step)
	switch {
	case to == 0:
	case isByte[T]():
		dot4ByteNEON(sum, cast[[4][]uint8](lines), &v[0], 0, to)
	default:
		dot4FloatNEON(sum, cast[[4][]float64](lines), &v[0], 0, to)
	}
	return to
}

func axpy4Prefix[T Element](dst []float64, weight *[4]float64, lines *[4][]T, from int) int {
	to := whole(from, len(dst), step)
	switch {
	case to == from:
	case isByte[T]():
		axpy4ByteNEON(&dst[0], weight, cast[[4][]uint8](lines), from, to)
	default:
		axpy4FloatNEON(&dst[0], weight, cast[[4][]float64](lines), from, to)
	}
	return to
}

func tilePrefix[T Element](sum *[3][4]float64, a *[3][]T, b *[4][]T, from, to int) int {
	tileStep := floatTileStep
	if isByte[T]() {
		tileStep = byteTileStep
	}
	to = whole(from, to, tileStep)
	switch {
	case to == from:
	case isByte[T]() && inUse == dotProduct:
		tileByteDotProduct(sum, cast[[3][]uint8](a), cast[[4][]uint8](b), from, to)
	case isByte[T]():
		tileByteNEON(sum, cast[[3][]uint8](a), cast[[4][]uint8](b), from, to)
	default:
		tileFloatNEON(sum, cast[[3][]float64](a), cast[[4][]float64](b), from, to)
	}
	return to
}

func addSquaresPrefix[T Element](dst []float64, x []T) int {
	to := whole(0, len(dst), step)
	switch {
	case to == 0:
	case isByte[T]():
		addSquaresByteNEON(&dst[0], cast[uint8](&x[0]), 0, to)
	default:
		addSquaresFloatNEON(&dst[0], cast[float64](&x[0]), 0, to)
	}
	return to
}

func expPrefix(dst, x []float64) int {
	to := whole(0, len(x), step)
	if to > 0 {
		expFloatNEON(&dst[0], &x[0], 0, to)
	}
	return to
}

func log1pPrefix(dst, x []float64) int {
	to := whole(0, len(x), step)
	if to > 0 {
		log1pFloatNEON(&dst[0], &x[0], 0, to)
	}
	return to
}
