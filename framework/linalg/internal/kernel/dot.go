package kernel

// Dot returns the inner product of a and the start of b.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	var sum float64
	var done int
	if inUse == plain {
		sum, done = dotByFours(a, b)
	} else {
		sum, done = dotPrefix(a, b)
	}
	for i := done; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// dotByFours is dotPrefix in Go. With four sums, no addition waits for the one before it.
func dotByFours(a, b []float64) (sum float64, done int) {
	var s0, s1, s2, s3 float64
	for ; done+4 <= len(a); done += 4 {
		x, y := (*[4]float64)(a[done:done+4]), (*[4]float64)(b[done:done+4])
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	return (s0 + s1) + (s2 + s3), done
}

// Dot4 returns the inner products of v with the start of four lines.
func Dot4[T Element](lines *[4][]T, v []float64) (sum [4]float64) {
	a, b, c, d := lines[0][:len(v)], lines[1][:len(v)], lines[2][:len(v)], lines[3][:len(v)]
	done := dot4Prefix(&sum, lines, v)
	s0, s1, s2, s3 := sum[0], sum[1], sum[2], sum[3]
	a, b, c, d = a[done:], b[done:], c[done:], d[done:]
	for i, x := range v[done:] {
		s0 += asFloat(a[i]) * x
		s1 += asFloat(b[i]) * x
		s2 += asFloat(c[i]) * x
		s3 += asFloat(d[i]) * x
	}
	return [4]float64{s0, s1, s2, s3}
}
