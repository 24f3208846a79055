package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// typical returns the median size of the entries that are not 0, and their median distance
// from their median. Outliers move neither, and neither is 0.
func typical(entries []float64) (size, spread float64) {
	sample := sampleNonzeros(entries)
	if len(sample) == 0 {
		return 1, 1
	}
	size = medianDistance(sample, 0)
	spread = medianDistance(sample, median(sample))
	return size, min(size, cmp.Or(spread, size))
}

// sampleNonzeros returns about a thousand of them, evenly spaced.
func sampleNonzeros(entries []float64) (sample []float64) {
	const samples = 1001
	stride := linalg.Nonzeros(entries)/samples | 1 // An odd one is less likely to stay in one row.
	skip := 0
	for _, v := range entries {
		if v == 0 {
			continue
		}
		if skip == 0 {
			sample = append(sample, v)
			skip = stride
		}
		skip--
	}
	return sample
}

func median(v []float64) float64 { return slices.Sorted(slices.Values(v))[len(v)/2] }

func medianDistance(v []float64, from float64) float64 {
	distances := make([]float64, len(v))
	for i, u := range v {
		distances[i] = math.Abs(u - from)
	}
	return median(distances)
}
