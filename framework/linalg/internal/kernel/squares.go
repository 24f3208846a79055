package kernel

// AddSquares adds to dst the squares of the start of x.
func AddSquares[T Element](dst []float64, x []T) {
	x = x[:len(dst)]
	for i := addSquaresPrefix(dst, x); i < len(dst); i++ {
		v := asFloat(x[i])
		dst[i] += v * v
	}
}

// SumOfSquares returns the sum of the squares of x. For bytes it is exact.
func SumOfSquares[T Element](x []T) (total float64) {
	if !isByte[T]() {
		floats := *cast[[]float64](&x)
		return Dot(floats, floats)
	}
	lines := [4][]T{x, x, x, x}
	var sum [3][4]float64
	for i := 0; i < len(x); i += MaxTileBytes {
		Tile(&sum, (*[3][]T)(lines[:]), &lines, i, min(i+MaxTileBytes, len(x)))
		total += sum[0][0]
	}
	return total
}
