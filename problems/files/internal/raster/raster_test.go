package raster

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestSumOfSquares(t *testing.T) {
	random := make([]byte, 100003)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	for _, pix := range [][]byte{random, bytes.Repeat([]byte{255}, 1<<20+5)} {
		want := 0.0
		for _, v := range pix {
			want += float64(v) * float64(v)
		}
		if got := (&Grey{Pix: pix}).SumOfSquares(); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
