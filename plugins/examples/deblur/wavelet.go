package main

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// lowPass is Daubechies' least asymmetric filter with four vanishing moments
// (Ten Lectures on Wavelets, 1992, section 8.1).
var lowPass = []float64{
	-0.07576571478950221, -0.029635527646002493, 0.497618667632775, 0.8037387518051321,
	0.29785779560530606, -0.09921954357663353, -0.012603967262031304, 0.032223100604051466,
}

// highPass is its mirror: reversed, with alternating signs.
var highPass = func() (taps []float64) {
	for i, v := range slices.Backward(lowPass) {
		taps = append(taps, v*float64(1-i%2*2))
	}
	return taps
}()

// scales is the number of times that the transform halves a picture.
const scales = 4

// wavelet is the orthonormal transform W of a picture. The first quarter of the
// coefficients is the transform of the picture at half the resolution, and the
// rest are the details that this lacks.
type wavelet struct {
	shape
	split, merge *filter
	quadrants    []float64 // the half-size picture at the top left, and three of details
	half         []float64
	rest         *wavelet // of the half-size picture; nil after the last scale
}

func newWavelet(s shape, depth int) *wavelet {
	if depth == 0 {
		return nil
	}
	split := func(n int) *linalg.Sparse {
		return periodic(n, func(i int) (int, []float64) {
			if i < n/2 {
				return 2 * i, lowPass
			}
			return 2*i - n, highPass
		})
	}
	return &wavelet{
		shape: s, split: newFilter(s, split), merge: newFilter(s, func(n int) *linalg.Sparse { return split(n).Transpose() }),
		quadrants: make([]float64, s.size()), half: make([]float64, s.size()/4), rest: newWavelet(s.halved(), depth-1),
	}
}

// analyse sets x = W picture.
func (w *wavelet) analyse(x, picture []float64) {
	if w == nil {
		copy(x, picture)
		return
	}
	w.split.apply(w.quadrants, picture)
	w.pair(x, func(band, quadrant []float64) { copy(band, quadrant) })
	w.rest.analyse(x[:len(w.half)], w.half)
}

// synthesise sets picture = W'x.
func (w *wavelet) synthesise(picture, x []float64) {
	if w == nil {
		copy(picture, x)
		return
	}
	w.rest.synthesise(w.half, x[:len(w.half)])
	w.pair(x, func(band, quadrant []float64) { copy(quadrant, band) })
	w.merge.apply(picture, w.quadrants)
}

// pair calls move with each row of each quadrant, and its place in w.half or in x.
func (w *wavelet) pair(x []float64, move func(band, quadrant []float64)) {
	h := w.halved()
	for q := range 4 {
		band := w.half
		if q > 0 {
			band = x[q*h.size():]
		}
		for i := range h.rows {
			move(band[i*h.cols:][:h.cols], w.quadrants[(q/2*h.rows+i)*w.cols+q%2*h.cols:][:h.cols])
		}
	}
}

// halve returns the kernel of U'GU, where G is the convolution with g and U
// synthesises a line from the one band with these taps.
func (g kernel) halve(taps []float64) kernel {
	full := convolve(g, autocorrelation(taps))
	var k kernel
	for i := len(full) / 2 % 2; i < len(full); i += 2 {
		k = append(k, full[i])
	}
	return k
}

// gain returns the most by which g amplifies a wave, from samples of its spectrum.
func (g kernel) gain() (most float64) {
	const samples = 64
	for k := range samples + 1 {
		sum := 0.0
		for i, v := range g {
			sum += v * math.Cos(math.Pi*float64(k*(i-len(g)/2))/samples)
		}
		most = max(most, sum)
	}
	return most
}

// balance sets a unit for each coefficient, in which W G W' has norm 1 on every
// band. Without it, a step that suits the coarsest band hardly moves the others.
func balance(units []float64, g kernel) {
	const floor = 1e-8 // A band that is all but erased must not get an endless step.
	fill := func(band []float64, gain float64) {
		copy(band, linalg.Filled(len(band), 1/math.Sqrt(max(gain, floor))))
	}
	for range scales {
		n, high := len(units)/4, g.halve(highPass).gain()
		g = g.halve(lowPass)
		fill(units[n:3*n], g.gain()*high)
		fill(units[3*n:], high*high)
		units = units[:n]
	}
	fill(units, g.gain()*g.gain())
}
