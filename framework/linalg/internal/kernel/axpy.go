package kernel

// Axpy adds weight times the start of x to dst.
func Axpy(dst []float64, weight float64, x []float64) {
	x = x[:len(dst)]
	for i := axpyPrefix(dst, weight, x); i < len(dst); i++ {
		dst[i] += weight * x[i]
	}
}

// Axpy4 adds a weighted sum of four lines to dst, on the entries [from, to).
func Axpy4[T Element](dst []float64, weight *[4]float64, lines *[4][]T, from, to int) {
	dst = dst[:to]
	a, b, c, d := lines[0][:to], lines[1][:to], lines[2][:to], lines[3][:to]
	for i := axpy4Prefix(dst, weight, lines, from); i < to; i++ {
		dst[i] += weight[0]*float64(a[i]) + weight[1]*float64(b[i]) + weight[2]*float64(c[i]) + weight[3]*float64(d[i])
	}
}
