package galerkin

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/blocks"
)

// Bounds returns the coarse box: for each column of p, the mean of the bounds of
// the variables at which it peaks. A mean over the whole column would round off
// the ridges of an obstacle, and shift it wherever the column is lopsided.
func Bounds(p *linalg.Sparse, fine terms.Box) (coarse terms.Box) {
	if fine.Lower == nil {
		return coarse
	}
	coarse = terms.Box{Lower: make([]float64, p.Cols), Upper: make([]float64, p.Cols)}
	columns := blocks.New(p, func(from, to int) (none blocks.Sums) {
		for j := from; j < to; j++ {
			coarse.Lower[j], coarse.Upper[j] = meanBounds(p, j, fine)
		}
		return none
	})
	columns.Run()
	return coarse
}

// meanBounds returns the bounds of coarse variable j, or zeros if its column gives none.
func meanBounds(p *linalg.Sparse, j int, fine terms.Box) (lower, upper float64) {
	const nearPeak = 0.9 // A weight of this share of the largest is part of the peak.
	rows, weights := p.Column(j)
	least := nearPeak * linalg.MaxNorm(weights)
	total := 0.0
	for k, i := range rows {
		w := weights[k]
		switch {
		case w > least:
			lower += w * fine.Lower[i]
			upper += w * fine.Upper[i]
			total += w
		case w < -least:
			lower += w * fine.Upper[i]
			upper += w * fine.Lower[i]
			total -= w
		}
	}
	if total > 0 && lower < math.Inf(1) && upper > math.Inf(-1) {
		return lower / total, upper / total
	}
	return 0, 0
}
