package main

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// shape is the size of a picture, which is stored row by row and wraps around at its edges.
type shape struct{ rows, cols int }

func (s shape) size() int     { return s.rows * s.cols }
func (s shape) halved() shape { return shape{s.rows / 2, s.cols / 2} }

// kernel is a symmetric filter, with its centre in the middle.
type kernel []float64

// gaussian returns the blur along one axis. Its taps sum to 1.
func gaussian(sigma float64) kernel {
	radius := int(math.Ceil(3 * sigma))
	k, sum := make(kernel, 2*radius+1), 0.0
	for i := range k {
		z := float64(i-radius) / sigma
		k[i] = math.Exp(-z * z / 2)
		sum += k[i]
	}
	for i := range k {
		k[i] /= sum
	}
	return k
}

// autocorrelation returns the kernel of F'F, for F the convolution with taps.
func autocorrelation(taps []float64) kernel {
	reversed := make([]float64, len(taps))
	for i, v := range taps {
		reversed[len(taps)-1-i] = v
	}
	return convolve(taps, reversed)
}

func convolve(a, b []float64) []float64 {
	c := make([]float64, len(a)+len(b)-1)
	for i, v := range a {
		linalg.Axpy(c[i:i+len(b)], v, b)
	}
	return c
}

// on returns the convolution of a picture with k along both axes.
func (k kernel) on(s shape) *filter {
	return newFilter(s, func(n int) *linalg.Sparse {
		return periodic(n, func(i int) (int, []float64) { return i - len(k)/2, k })
	})
}

// periodic returns the map of a line of n points whose output i is the sum of
// some taps times the inputs from first on. Column i holds those taps.
func periodic(n int, output func(i int) (first int, taps []float64)) *linalg.Sparse {
	var from, to []int32
	var weights []float64
	for i := range n {
		first, taps := output(i)
		for t, w := range taps {
			from, to, weights = append(from, int32(((first+t)%n+n)%n)), append(to, int32(i)), append(weights, w)
		}
	}
	return linalg.FromTriplets(n, n, from, to, weights)
}

// filter applies a map of lines down the columns of a picture, and another along its rows.
type filter struct{ down, along sweep }

func newFilter(s shape, line func(n int) *linalg.Sparse) *filter {
	between, rows := make([]float64, s.size()), make([]float64, s.size())
	return &filter{sweep{line: line(s.rows), rows: rows, dst: between}, sweep{line: line(s.cols), rows: rows, src: between}}
}

// apply sets dst to the filtered src, which it may be.
func (f *filter) apply(dst, src []float64) {
	f.down.src, f.along.dst = src, dst
	f.down.run()
	f.along.run()
	f.down.src, f.along.dst = nil, nil
}

// sweep filters down the columns and transposes. So two make a filter, and all
// the arithmetic is on whole rows, which vectorises.
type sweep struct {
	line           *linalg.Sparse
	dst, src, rows []float64
}

// strip is the number of rows that fill a cache line once they are transposed.
const strip = 8

func (s *sweep) run() { linalg.Parallel((s.line.Cols+strip-1)/strip, s) }

// Block implements linalg.Job.
func (s *sweep) Block(b int) {
	height := s.line.Cols
	width, first, count := len(s.rows)/height, b*strip, min(strip, height-b*strip)
	rows := s.rows[first*width:][:count*width]
	clear(rows)
	for i := range count {
		from, weights := s.line.Column(first + i)
		for t, w := range weights {
			linalg.Axpy(rows[i*width:][:width], w, s.src[int(from[t])*width:])
		}
	}
	for j := range width {
		column := s.dst[j*height+first:][:count]
		for i := range column {
			column[i] = rows[i*width+j]
		}
	}
}
