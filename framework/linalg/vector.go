package linalg

import (
	"math"
	"slices"
	"sync"

	"github.com/magma-opt/magma/framework/linalg/internal/kernel"
)

// Dot returns the inner product of a and the start of b. Long vectors are
// summed by halves, which keeps the rounding error near that of a short one.
func Dot(a, b []float64) float64 {
	const (
		short = 4096 // entries that are summed in one run
		unit  = 64   // The first half is a multiple of this, which leaves the kernel no remainder.
	)
	if len(a) <= short {
		return kernel.Dot(a, b)
	}
	half := len(a) / 2 &^ (unit - 1)
	return Dot(a[:half], b) + Dot(a[half:], b[half:])
}

// Axpy adds weight times the start of x to dst.
func Axpy(dst []float64, weight float64, x []float64) { kernel.Axpy(dst, weight, x) }

// Exp sets dst to the exponential of each entry of x. dst may be x.
func Exp(dst, x []float64) { kernel.Exp(dst, x) }

// Log1p sets dst to log(1 + x), for entries of x from 0 to 1. dst may be x.
func Log1p(dst, x []float64) { kernel.Log1p(dst, x) }

// Norm returns the Euclidean norm of x.
func Norm(x []float64) float64 { return math.Sqrt(Dot(x, x)) }

// MaxNorm returns the largest magnitude in x, or NaN if x has one.
func MaxNorm(x []float64) float64 {
	var top uint64 // Magnitudes are ordered as their bits are, with NaN last.
	for _, v := range x {
		top = max(top, math.Float64bits(v)<<1) // The shift drops the sign.
	}
	return math.Float64frombits(top >> 1)
}

// IsFinite reports whether v is neither infinite nor NaN.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Nonzeros counts the entries of x that are not 0.
func Nonzeros(x []float64) (count int) {
	for _, v := range x {
		if v != 0 {
			count++
		}
	}
	return count
}

// Filled returns n copies of v.
func Filled(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

// Sequence returns 0, 1, ..., n-1.
func Sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// Resize returns v with length n, reusing its storage where that is large
// enough. The contents are unspecified.
func Resize[T any](v []T, n int) []T {
	if n <= cap(v) {
		return v[:n]
	}
	return make([]T, n, max(n, 2*cap(v)))
}

// scratch is a work vector on loan.
type scratch struct{ v []float64 }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func borrow(n int) *scratch {
	s := scratches.Get().(*scratch)
	s.v = Resize(s.v, n)
	return s
}

func (s *scratch) release() { scratches.Put(s) }
