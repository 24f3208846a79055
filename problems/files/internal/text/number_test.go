package text

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// agree holds Scan to strconv, bit for bit.
func agree(t *testing.T, s string) {
	t.Helper()
	got, n := Scan([]byte(s), '.')
	if n == 0 {
		if v, err := strconv.ParseFloat(s, 64); err == nil && v-v == 0 && !strings.ContainsAny(s, "xX_") {
			t.Fatalf("%q was refused", s)
		}
		return
	}
	want, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(s[:n]), 64)
	if err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, want %v (%v)", s[:n], got, want, err)
	}
}

func TestScanRoundsCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100000 {
		v := rng.NormFloat64() * math.Pow10(rng.IntN(80)-40)
		agree(t, strconv.FormatFloat(v, "efg"[rng.IntN(3)], rng.IntN(23)-1, 64))
		agree(t, strconv.FormatUint(rng.Uint64()>>rng.IntN(20), 10)+"e"+strconv.Itoa(rng.IntN(60)-30))
		// Halfway between two floats, and just beside that.
		tie := strconv.FormatUint(1<<52|rng.Uint64()>>12, 10)
		agree(t, tie+[]string{".5", ".501", ".499"}[rng.IntN(3)])
	}
}

func FuzzScan(f *testing.F) {
	for _, s := range []string{"-0", "1e", "1e+", ".", "5e-324", "1e309", "9007199254740993", "0.000000000000000000000012345678901234567", "18446744073709551616.5"} {
		f.Add(s)
	}
	f.Fuzz(agree)
}
