package dataset

import (
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
)

// LowRankPlusSparse returns a matrix of the given rank whose entries have variance 1, stored by column, and
// a copy of it in which a tenth of them are off by up to 10.
func LowRankPlusSparse(rows, cols, rank int, seed uint64) (lowRank []float64, observed *linalg.Dense) {
	const share, largest = 0.1, 10
	random := rand.New(rand.NewPCG(seed, 0))
	normals := func(n int, deviation float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = deviation * random.NormFloat64()
		}
		return v
	}
	left := linalg.NewDense(rows, rank, normals(rows*rank, 1), linalg.ColMajor)
	lowRank = make([]float64, rows*cols)
	for j := range cols {
		left.MulVec(lowRank[j*rows:][:rows], normals(rank, 1/math.Sqrt(float64(rank))))
	}
	entries := make([]float64, len(lowRank))
	for i, v := range lowRank {
		entries[i] = v
		if random.Float64() < share {
			entries[i] += largest * (2*random.Float64() - 1)
		}
	}
	return lowRank, linalg.NewDense(rows, cols, entries, linalg.ColMajor)
}

// Mixture returns the likelihoods of points in the plane, a row for each, under unit Gaussians
// whose centres form a grid. The points come from five such Gaussians on a circle.
func Mixture(points, across, down int, seed uint64) *linalg.Dense {
	const sources, radius, halfWidth = 5, 3, 6
	random := rand.New(rand.NewPCG(seed, 0))
	place := func(k, n int) float64 { return halfWidth * (2*float64(k)/float64(n-1) - 1) }
	entries := make([]float64, points*across*down)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%sources) / sources)
		x := radius*cos + random.NormFloat64()
		y := radius*sin + random.NormFloat64()
		for j := range across * down {
			dx, dy := x-place(j%across, across), y-place(j/across, down)
			entries[j*points+i] = math.Exp(-(dx*dx + dy*dy) / 2)
		}
	}
	return linalg.NewDense(points, across*down, entries, linalg.ColMajor)
}
