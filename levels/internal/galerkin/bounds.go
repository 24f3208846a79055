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
	blocks.New(p, func(from, to int) (none blocks.Sums) {
		for j := from; j < to; j++ {
			rows, weights := p.Column(j)
			var lower, upper, total, peak float64
			for _, w := range weights {
				peak = max(peak, math.Abs(w))
			}
			for k, i := range rows {
				if w := weights[k]; w > 0.9*peak {
					lower, upper, total = lower+w*fine.Lower[i], upper+w*fine.Upper[i], total+w
				} else if w < -0.9*peak {
					lower, upper, total = lower+w*fine.Upper[i], upper+w*fine.Lower[i], total-w
				}
			}
			if total > 0 && lower < math.Inf(1) && upper > math.Inf(-1) {
				coarse.Lower[j], coarse.Upper[j] = lower/total, upper/total
			}
		}
		return none
	}).Run()
	return coarse
}
