package dataset

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/magma-opt/magma/framework/linalg"
)

// Labels returns -1 or 1 for each score, with odds that rise with it.
func Labels(scores []float64, seed uint64) []float64 {
	const spread = 4 // of the log odds
	r := rand.New(rand.NewPCG(seed, 2))
	labels := withSpread(scores, spread)
	for i, z := range labels {
		labels[i] = math.Copysign(1, 1/(1+math.Exp(-z))-r.Float64())
	}
	return labels
}

// Counts returns a Poisson count for each score, whose logarithmic mean has a spread of 1.
func Counts(scores []float64, seed uint64) []float64 {
	source := rand.NewPCG(seed, 3)
	counts := withSpread(scores, 1)
	for i, z := range counts {
		counts[i] = distuv.Poisson{Lambda: math.Exp(z), Src: source}.Rand()
	}
	return counts
}

func withSpread(scores []float64, spread float64) []float64 {
	scaled := slices.Clone(scores)
	floats.Scale(spread*math.Sqrt(float64(len(scores)))/linalg.Norm(scores), scaled)
	return scaled
}

// Text returns counts of words in documents of the given length, drawn by Zipf's law,
// with each row scaled to norm 1. The score of a document combines one word in 25, and
// has noise of a tenth of its size.
func Text(documents, words, length int, seed uint64) (*linalg.Sparse, []float64) {
	// The offset flattens the commonest words, as a list of stop words does.
	const exponent, offset = 1.01, 20
	r := rand.New(rand.NewPCG(seed, 4))
	zipf := rand.NewZipf(r, exponent, offset, uint64(words-1))
	var rows, cols []int32
	for i := range documents {
		for range length {
			rows, cols = append(rows, int32(i)), append(cols, int32(zipf.Uint64()))
		}
	}
	a := linalg.FromTriplets(documents, words, rows, cols, linalg.Filled(len(rows), 1))
	squares := make([]float64, documents)
	for k, i := range a.Index {
		squares[i] += a.Value[k] * a.Value[k]
	}
	for k, i := range a.Index {
		a.Value[k] /= math.Sqrt(squares[i])
	}
	x, scores := make([]float64, words), make([]float64, documents)
	for range max(1, words/25) {
		x[r.IntN(max(1, words/5))] = r.NormFloat64()
	}
	a.MulVec(scores, x)
	floats.AddConst(-floats.Sum(scores)/float64(documents), scores)
	linalg.Axpy(scores, 0.1*linalg.Norm(scores)/math.Sqrt(float64(documents)), Gaussian(documents, seed, 5))
	return a, scores
}
