package kernel

// Dot returns the inner product of a and the start of b.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum, done := dotPrefix(a, b)
	for i := done; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// Dot4 returns the inner products of v with the start of four lines.
func Dot4[T Element](lines *[4][]T, v []float64) (sum [4]float64) {
	a, b, c, d := lines[0][:len(v)], lines[1][:len(v)], lines[2][:len(v)], lines[3][:len(v)]
	done := dot4Prefix(&sum, lines, v)
	s0, s1, s2, s3 := sum[0], sum[1], sum[2], sum[3]
	for i := done; i < len(v); i++ {
		s0 += float64(a[i]) * v[i]
		s1 += float64(b[i]) * v[i]
		s2 += float64(c[i]) * v[i]
		s3 += float64(d[i]) * v[i]
	}
	return [4]float64{s0, s1, s2, s3}
}
