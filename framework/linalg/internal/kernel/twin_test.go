package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// results runs every kernel on fractions, which do round, and lists all that they
// write, with the guards on both sides.
func results[T Element](n int) (all []float64) {
	rng := rand.New(rand.NewPCG(5, uint64(n)))
	var lines [7][]T
	for k := range lines {
		lines[k] = fractions[T](rng, n)
	}
	three, four := (*[3][]T)(lines[:3]), (*[4][]T)(lines[3:])
	x, from := fractions[float64](rng, n), rng.IntN(n/3+1)
	weight := (*[4]float64)(fractions[float64](rng, 4))

	var tile struct {
		before [4]float64
		sum    [3][4]float64
		after  [4]float64
	}
	Tile(&tile.sum, three, four, from, n)
	dots := Dot4(four, x)
	all = slices.Concat(tile.before[:], tile.sum[0][:], tile.sum[1][:], tile.sum[2][:], tile.after[:], dots[:])
	all = append(all, Dot(x, fractions[float64](rng, n)), SumOfSquares(lines[0]))
	for _, kernel := range []func(dst []float64){
		func(dst []float64) { Axpy(dst, weight[0], x) },
		func(dst []float64) { Axpy4(dst, weight, four, from, n) },
		func(dst []float64) { AddSquares(dst, lines[0]) },
		func(dst []float64) { Exp(dst, x) },
		func(dst []float64) { Log1p(dst, x) },
		func(dst []float64) { Exp(dst, dst) },
	} {
		dst, padded := guarded[float64](rng, n)
		kernel(dst)
		all = append(all, padded...)
	}
	return all
}

// fractions returns a guarded line of any bytes, or of float64 between 0 and 1.
func fractions[T Element](rng *rand.Rand, n int) []T {
	line, _ := guarded[T](rng, n)
	if !isByte[T]() {
		for i := range line {
			line[i] = T(rng.Float64())
		}
	}
	return line
}

func checkAgainstTwins[T Element](t *testing.T) {
	set := inUse
	for _, n := range []int{0, 1, 7, 8, 15, 16, 17, 31, 33, 64, 100, 513, 4099} {
		inUse = plain
		want := results[T](n)
		inUse = set
		// No term is negative, so this bounds the rounding of both sums.
		tolerance := float64(n+4) * 0x1p-52
		for i, got := range results[T](n) {
			if !(math.Abs(got-want[i]) <= tolerance*want[i]) {
				t.Fatalf("n=%d: result %d is %v, and the twin's is %v", n, i, got, want[i])
			}
		}
	}
}

func TestAssemblyAgreesWithTheTwins(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		checkAgainstTwins[float64](t)
		checkAgainstTwins[uint8](t)
	})
}
