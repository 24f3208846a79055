//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

const (
	avx2 = plain + 1 + iota
	avx512
	vnni // AVX-512 with its byte products
)

var setNames = [...]string{plain: "Go", avx2: "AVX2", avx512: "AVX-512", vnni: "AVX-512 VNNI"}

func detect() set {
	switch x := &cpu.X86; {
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		if x.HasAVX512VNNI {
			return vnni
		}
		return avx512
	case x.HasAVX2 && x.HasFMA:
		return avx2
	}
	return plain
}

// Each function below runs assembly on whole registers and returns where it stopped.

func dotPrefix(a, b []float64) (float64, int) {
	var sum [4]float64
	to := whole(0, len(a), 16)
	switch {
	case to == 0:
	case inUse >= avx512:
		dotFloatAVX512(&sum, &a[0], &b[0], 0, to)
	default:
		dotFloatAVX2(&sum, &a[0], &b[0], 0, to)
	}
	return (sum[0] + sum[1]) + (sum[2] + sum[3]), to
}

func axpyPrefix(dst []float64, weight float64, x []float64) int {
	to := whole(0, len(dst), 8)
	switch {
	case to == 0:
	case inUse >= avx512:
		axpyFloatAVX512(&dst[0], &weight, &x[0], 0, to)
	default:
		axpyFloatAVX2(&dst[0], &weight, &x[0], 0, to)
	}
	return to
}

func dot4Prefix[T Element](sum *[4]float64, lines *[4][]T, v []float64) int {
	to := whole(0, len(v), 8)
	switch {
	case to == 0:
	case isByte[T]() && inUse >= avx512:
		dot4ByteAVX512(sum, cast[[4][]uint8](lines), &v[0], 0, to)
	case isByte[T]():
		dot4ByteAVX2(sum, cast[[4][]uint8](lines), &v[0], 0, to)
	case inUse >= avx512:
		dot4FloatAVX512(sum, cast[[4][]float64](lines), &v[0], 0, to)
	default:
		dot4FloatAVX2(sum, cast[[4][]float64](lines), &v[0], 0, to)
	}
	return to
}

func axpy4Prefix[T Element](dst []float64, weight *[4]float64, lines *[4][]T, from int) int {
	to := whole(from, len(dst), 8)
	switch {
	case to == from:
	case isByte[T]() && inUse >= avx512:
		axpy4ByteAVX512(&dst[0], weight, cast[[4][]uint8](lines), from, to)
	case isByte[T]():
		axpy4ByteAVX2(&dst[0], weight, cast[[4][]uint8](lines), from, to)
	case inUse >= avx512:
		axpy4FloatAVX512(&dst[0], weight, cast[[4][]float64](lines), from, to)
	default:
		axpy4FloatAVX2(&dst[0], weight, cast[[4][]float64](lines), from, to)
	}
	return to
}

func tilePrefix[T Element](sum *[3][4]float64, a *[3][]T, b *[4][]T, from, to int) int {
	if isByte[T]() && inUse == vnni {
		end := whole(from, to, 64)
		tileByteVNNI(sum, cast[[3][]uint8](a), cast[[4][]uint8](b), from, end, 1<<(to-end)-1)
		return to
	}
	step := 8
	if isByte[T]() {
		step = 32
	}
	to = whole(from, to, step)
	switch {
	case to == from:
	case isByte[T]() && inUse >= avx512:
		tileByteAVX512(sum, cast[[3][]uint8](a), cast[[4][]uint8](b), from, to)
	case isByte[T]():
		tileByteAVX2(sum, cast[[3][]uint8](a), cast[[4][]uint8](b), from, to)
	case inUse >= avx512:
		tileFloatAVX512(sum, cast[[3][]float64](a), cast[[4][]float64](b), from, to)
	default:
		tileFloatAVX2(sum, cast[[3][]float64](a), cast[[4][]float64](b), from, to)
	}
	return to
}

func addSquaresPrefix[T Element](dst []float64, x []T) int {
	to := whole(0, len(dst), 8)
	switch {
	case to == 0 || isByte[T]():
		return 0
	case inUse >= avx512:
		addSquaresFloatAVX512(&dst[0], cast[float64](&x[0]), 0, to)
	default:
		addSquaresFloatAVX2(&dst[0], cast[float64](&x[0]), 0, to)
	}
	return to
}

func expPrefix(dst, x []float64) int { return entrywisePrefix(expFloatAVX512, expFloatAVX2, dst, x) }

func log1pPrefix(dst, x []float64) int {
	return entrywisePrefix(log1pFloatAVX512, log1pFloatAVX2, dst, x)
}

func entrywisePrefix(wide, narrow func(dst, x *float64, from, to int), dst, x []float64) int {
	to := whole(0, len(x), 8)
	switch {
	case to == 0:
	case inUse >= avx512:
		wide(&dst[0], &x[0], 0, to)
	default:
		narrow(&dst[0], &x[0], 0, to)
	}
	return to
}
