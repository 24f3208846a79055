package kernel

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

// Entries are small integers, so every order of summation gives the same bits
// and the kernels can be compared exactly with the definition.

const guard = 77

// guarded returns n random entries with guard values on both sides.
func guarded[T Element](rng *rand.Rand, n int) (line, padded []T) {
	padded = slices.Repeat([]T{guard}, n+2*9)
	line = padded[9 : 9+n : 9+n]
	for i := range line {
		line[i] = T(rng.IntN(256))
	}
	return line, padded
}

func inner[A, B Element](a []A, b []B) (sum float64) {
	for i := range a {
		sum += float64(a[i]) * float64(b[i])
	}
	return sum
}

func eachSet(t *testing.T, test func(*testing.T)) {
	best := inUse
	defer func() { inUse = best }()
	for inUse = plain; inUse <= best; inUse++ {
		t.Run(Name(), test)
	}
}

// A fault in detect would otherwise only leave a set untested.
func TestDetection(t *testing.T) {
	want := os.Getenv("MAGMA_TEST_KERNELS")
	if want == "" {
		t.Skip("MAGMA_TEST_KERNELS does not name this processor's instruction set")
	}
	if Name() != want {
		t.Fatalf("the kernels are %s, want %s", Name(), want)
	}
}

func checkLines[T Element](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 140 {
		var lines [7][]T
		for k := range lines {
			lines[k], _ = guarded[T](rng, n)
		}
		a, b, from := (*[3][]T)(lines[:3]), (*[4][]T)(lines[3:]), rng.IntN(n/3+1)
		v, padded := guarded[float64](rng, n)

		sum := [3][4]float64{{math.NaN()}}
		Tile(&sum, a, b, from, n)
		for k, got := range Dot4(b, v) {
			if want := inner(b[k], v); got != want {
				t.Fatalf("Dot4, n=%d: %v, want %v", n, got, want)
			}
			for r := range a {
				if want := inner(a[r][from:], b[k][from:]); sum[r][k] != want {
					t.Fatalf("Tile, n=%d: %v, want %v", n, sum[r][k], want)
				}
			}
		}

		weight, want := [4]float64{2, -3, 5, 0.5}, slices.Clone(padded)
		for k, w := range weight {
			for i := from; i < n; i++ {
				want[9+i] += w * float64(b[k][i])
			}
		}
		if Axpy4(v, &weight, b, from, n); !slices.Equal(padded, want) {
			t.Fatalf("Axpy4, n=%d: %v, want %v", n, padded, want)
		}

		for i, x := range a[0] {
			want[9+i] += float64(x) * float64(x)
		}
		if AddSquares(v, a[0]); !slices.Equal(padded, want) || SumOfSquares(a[0]) != inner(a[0], a[0]) {
			t.Fatalf("the squares of %v are wrong", a[0])
		}
	}
}

func TestFloatLines(t *testing.T) { eachSet(t, checkLines[float64]) }
func TestByteLines(t *testing.T)  { eachSet(t, checkLines[uint8]) }

func TestVectors(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for n := range 70 {
			x, _ := guarded[float64](rng, n)
			y, padded := guarded[float64](rng, n)
			if got, want := Dot(x, y), inner(x, y); got != want {
				t.Fatalf("Dot, n=%d: %v, want %v", n, got, want)
			}
			want := slices.Clone(padded)
			for i := range x {
				want[9+i] -= 3 * x[i]
			}
			if Axpy(y, -3, x); !slices.Equal(padded, want) {
				t.Fatalf("Axpy, n=%d: %v, want %v", n, padded, want)
			}
		}
	})
}

func TestLongestByteTileDoesNotOverflow(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		white := slices.Repeat([]uint8{255}, MaxTileBytes)
		var sum [3][4]float64
		Tile(&sum, &[3][]uint8{white, white, white}, &[4][]uint8{white, white, white, white}, 0, MaxTileBytes)
		if want := 255.0 * 255 * MaxTileBytes; sum[2][3] != want {
			t.Fatalf("got %v, want %v", sum[2][3], want)
		}
	})
}
