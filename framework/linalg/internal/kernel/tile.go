package kernel

// MaxTileBytes is the longest range of bytes whose products fit the 32-bit
// sums of Tile.
const MaxTileBytes = 1 << 15

// Tile sets sum[r][k] to the inner product of a[r] and b[k] over [from, to).
// For bytes it is exact.
func Tile[T Element](sum *[3][4]float64, a *[3][]T, b *[4][]T, from, to int) {
	// The assembly checks no bounds.
	_, _, _ = a[0][:to], a[1][:to], a[2][:to]
	_, _, _, _ = b[0][:to], b[1][:to], b[2][:to], b[3][:to]
	done := tilePrefix(sum, a, b, from, to)
	if done == from {
		*sum = [3][4]float64{}
	}
	switch {
	case done == to:
	case isByte[T]():
		addByteTile(sum, cast[[3][]uint8](a), cast[[4][]uint8](b), done, to)
	default:
		addFloatTile(sum, cast[[3][]float64](a), cast[[4][]float64](b), done, to)
	}
}

// addFloatTile takes two lines of b at a time. Six sums keep the processor busy, and
// twelve would not fit the registers of amd64.
func addFloatTile(sum *[3][4]float64, a *[3][]float64, b *[4][]float64, from, to int) {
	a0, a1, a2 := a[0][from:to], a[1][from:to], a[2][from:to]
	for k := 0; k < len(b); k += 2 {
		left, right := b[k][from:to], b[k+1][from:to]
		l0, l1, l2 := sum[0][k], sum[1][k], sum[2][k]
		r0, r1, r2 := sum[0][k+1], sum[1][k+1], sum[2][k+1]
		for i := range a0 {
			l0 += a0[i] * left[i]
			l1 += a1[i] * left[i]
			l2 += a2[i] * left[i]
			r0 += a0[i] * right[i]
			r1 += a1[i] * right[i]
			r2 += a2[i] * right[i]
		}
		sum[0][k], sum[1][k], sum[2][k] = l0, l1, l2
		sum[0][k+1], sum[1][k+1], sum[2][k+1] = r0, r1, r2
	}
}

// A 64-bit word has room for three fields, one for each line of a. Multiplying it by a
// byte of b then gives three products at once.
const (
	fieldBits = 21
	fieldMask = 1<<fieldBits - 1
	// packedRun is the number of products of bytes that a field can sum, which is 32.
	packedRun = fieldMask / (255 * 255)
)

func addByteTile(sum *[3][4]float64, a *[3][]uint8, b *[4][]uint8, from, to int) {
	var words [packedRun]uint64
	var total [3][4]uint64
	for ; from < to; from += packedRun {
		packed := words[:min(packedRun, to-from)]
		pack(packed, a, from)
		for k, fields := range packedDots(packed, b, from) {
			total[0][k] += fields & fieldMask
			total[1][k] += fields >> fieldBits & fieldMask
			total[2][k] += fields >> (2 * fieldBits)
		}
	}
	for r := range total {
		for k, t := range total[r] {
			sum[r][k] += float64(t)
		}
	}
}

// pack fills dst with the entries of three lines from `from` on.
func pack(dst []uint64, a *[3][]uint8, from int) {
	a0, a1, a2 := a[0][from:][:len(dst)], a[1][from:][:len(dst)], a[2][from:][:len(dst)]
	for i := range dst {
		dst[i] = uint64(a0[i]) | uint64(a1[i])<<fieldBits | uint64(a2[i])<<(2*fieldBits)
	}
}

// packedDots returns the inner products of packed with four lines from `from` on.
func packedDots(packed []uint64, b *[4][]uint8, from int) [4]uint64 {
	n := len(packed)
	b0, b1, b2, b3 := b[0][from:][:n], b[1][from:][:n], b[2][from:][:n], b[3][from:][:n]
	var s0, s1, s2, s3 uint64
	for i, word := range packed {
		s0 += word * uint64(b0[i])
		s1 += word * uint64(b1[i])
		s2 += word * uint64(b2[i])
		s3 += word * uint64(b3[i])
	}
	return [4]uint64{s0, s1, s2, s3}
}
