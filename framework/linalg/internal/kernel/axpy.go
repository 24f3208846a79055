package kernel

// Axpy adds weight times the start of x to dst.
func Axpy(dst []float64, weight float64, x []float64) {
	x = x[:len(dst)]
	i := axpyPrefix(dst, weight, x)
	for ; i+4 <= len(dst); i += 4 {
		d, s := (*[4]float64)(dst[i:i+4]), (*[4]float64)(x[i:i+4])
		d[0] += weight * s[0]
		d[1] += weight * s[1]
		d[2] += weight * s[2]
		d[3] += weight * s[3]
	}
	for ; i < len(dst); i++ {
		dst[i] += weight * x[i]
	}
}

// Axpy4 adds a weighted sum of four lines to dst, on the entries [from, to).
func Axpy4[T Element](dst []float64, weight *[4]float64, lines *[4][]T, from, to int) {
	dst = dst[:to]
	a, b, c, d := lines[0][:to], lines[1][:to], lines[2][:to], lines[3][:to]
	done := axpy4Prefix(dst, weight, lines, from)
	w0, w1, w2, w3 := weight[0], weight[1], weight[2], weight[3]
	dst, a, b, c, d = dst[done:], a[done:], b[done:], c[done:], d[done:]
	for i := range dst {
		dst[i] += w0*asFloat(a[i]) + w1*asFloat(b[i]) + w2*asFloat(c[i]) + w3*asFloat(d[i])
	}
}
