package main

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/problems/files"
)

// pad extends img to a shape that can be halved at every scale. The filters
// wrap around, so a margin fades from each edge into the opposite one: a jump
// there would be taken for a very sharp edge, and ring.
func pad(img *files.Image, blur kernel) (shape, []float64) {
	const unit = 1 << scales
	grow := func(n int) int { return (n + len(blur) + unit - 1) / unit * unit }
	s := shape{grow(img.Height), grow(img.Width)}
	pix := make([]float64, s.size())
	for i := range img.Height {
		copy(pix[i*s.cols:], img.Pix[i*img.Width:][:img.Width])
		fade(pix[i*s.cols:], 1, img.Width, s.cols)
	}
	for j := range s.cols {
		fade(pix[j:], s.cols, img.Height, s.rows)
	}
	return s, pix
}

// fade fills points known to n-1 of a line.
func fade(line []float64, stride, known, n int) {
	first, last := line[0], line[(known-1)*stride]
	for i := known; i < n; i++ {
		t := float64(i-known+1) / float64(n-known+1)
		line[i*stride] = last + t*t*(3-2*t)*(first-last)
	}
}

// crop undoes pad for a picture of the size of like, and clips it to black and white.
func crop(s shape, pix []float64, like *files.Image) *files.Image {
	img := &files.Image{Width: like.Width, Height: like.Height, Pix: make([]float64, len(like.Pix))}
	for k := range img.Pix {
		img.Pix[k] = min(max(pix[k/img.Width*s.cols+k%img.Width], 0), 1)
	}
	return img
}

// degrade returns sharp as a camera would record it, blurred and noisy.
func degrade(sharp *files.Image, blur kernel, noise float64) *files.Image {
	s, pix := pad(sharp, blur)
	blur.on(s).apply(pix, pix)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range pix {
		pix[i] += noise * rng.NormFloat64()
	}
	return crop(s, pix, sharp)
}

// psnr returns the peak signal-to-noise ratio of img, in decibels.
func psnr(img, truth *files.Image) float64 {
	sum := 0.0
	for i, v := range img.Pix {
		sum += (v - truth.Pix[i]) * (v - truth.Pix[i])
	}
	return -10 * math.Log10(sum/float64(len(img.Pix)))
}

// testCard draws a disc, a ring and some bars on a ramp.
func testCard() *files.Image {
	const n = 96
	img := &files.Image{Width: n, Height: n, Pix: make([]float64, n*n)}
	for k := range img.Pix {
		x, y := float64(k%n), float64(k/n)
		switch r := math.Hypot(x-32, y-32); {
		case r < 8 || r > 16 && r < 23:
			img.Pix[k] = 0.9
		case y > 64 && y < 86 && x > 10 && x < 86 && k%n/7%2 == 0:
			img.Pix[k] = 0.05
		default:
			img.Pix[k] = 0.3 + 0.3*x/n
		}
	}
	return img
}
