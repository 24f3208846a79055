package kernel

// MaxTileBytes is the longest range of bytes whose products fit the 32-bit
// sums of Tile.
const MaxTileBytes = 1 << 15

// Tile sets sum[r][k] to the inner product of a[r] and b[k] over [from, to).
// For bytes it is exact.
func Tile[T Element](sum *[3][4]float64, a *[3][]T, b *[4][]T, from, to int) {
	a0, a1, a2 := a[0][:to], a[1][:to], a[2][:to]
	_, _, _, _ = b[0][:to], b[1][:to], b[2][:to], b[3][:to]
	done := tilePrefix(sum, a, b, from, to)
	if done == from {
		*sum = [3][4]float64{}
	}
	if done == to {
		return
	}
	for k, line := range b {
		s0, s1, s2 := sum[0][k], sum[1][k], sum[2][k]
		for i := done; i < to; i++ {
			y := float64(line[i])
			s0 += float64(a0[i]) * y
			s1 += float64(a1[i]) * y
			s2 += float64(a2[i]) * y
		}
		sum[0][k], sum[1][k], sum[2][k] = s0, s1, s2
	}
}
