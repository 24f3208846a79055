package terms

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// Simplex is the constraint that x >= 0 and sums to 1, as the weights of a mixture do.
//
// Its distance-generating function is the negative entropy, the sum of x log x, which is
// 1-strongly convex in the 1-norm. No point of the simplex is further than log n from its
// centre by that measure.
type Simplex struct{}

const (
	// sumSlack is how far rounding may take the sum of a feasible point from 1.
	sumSlack = 1e-13
	// A mirror step multiplies each weight, so one that reached 0 could never return. It
	// counts as at least leastWeight, which no sum can feel.
	leastWeight = 1e-30
)

// Value implements framework.Term.
func (Simplex) Value(x []float64) float64 {
	if math.Abs(norm1(x)-1) > sumSlack {
		return math.Inf(1)
	}
	return NonNegative{}.Value(x)
}

// Prox implements framework.Term. It is the Euclidean projection.
func (Simplex) Prox(dst, v []float64, _ float64) {
	dst = dst[:len(v)]
	level := waterLevelOf(v)
	for i, u := range v {
		dst[i] = level.above(u)
	}
	floats.Scale(1/norm1(dst), dst) // The errors of many weights add up.
}

// waterLevel is the height over which the entries of a vector stand by 1 in all. It is
// measured down from the largest entry, so that a large common part costs no digits.
type waterLevel struct{ top, depth float64 }

// above returns how far v stands over the level, or 0.
func (w waterLevel) above(v float64) float64 { return max(v-w.top+w.depth, 0) }

// waterLevelOf raises the level to where it would be if no more entries went under, until
// none does (Michelot, J. Optim. Theory Appl. 50, 1986). That takes a few passes and no sort.
func waterLevelOf(v []float64) waterLevel {
	w := waterLevel{top: slices.Max(v), depth: 1}
	for before := len(v) + 1; ; {
		count, shortfall := 0, 0.0
		for _, u := range v {
			if w.top-u < w.depth {
				count++
				shortfall += w.top - u
			}
		}
		if count == 0 || count >= before {
			return w
		}
		before = count
		w.depth = (1 + shortfall) / float64(count)
	}
}

// Smoothed implements framework.Smoothable.
func (Simplex) Smoothed(grad, x []float64, mu float64) float64 {
	level := waterLevelOf(x)
	return distance(grad, x, mu, func(_ int, v float64) float64 { return level.above(v) })
}

// Curvature implements framework.Smoothable.
func (Simplex) Curvature(mu float64) float64 { return 1 / mu }

// Mirror implements framework.Mirrored. It multiplies each weight by exp(-step grad), scales
// the sum back to 1, and returns the Kullback-Leibler divergence of dst from z.
func (Simplex) Mirror(dst, z, grad []float64, step float64) (divergence float64) {
	// A factor under exp(leastExponent) leaves a weight far under leastWeight, whatever the
	// others do. Stopping there keeps clear of subnormal numbers, which are slow.
	const leastExponent = -200
	dst, grad = dst[:len(z)], grad[:len(z)]
	least := slices.Min(grad)
	exponent := func(i int) float64 { return max(step*(least-grad[i]), leastExponent) }
	for i := range dst {
		dst[i] = exponent(i)
	}
	linalg.Exp(dst, dst)
	for i, weight := range z {
		dst[i] *= max(weight, leastWeight)
	}
	sum := norm1(dst)
	floats.Scale(1/sum, dst)
	logSum := math.Log(sum)
	for i, weight := range z {
		divergence += entropyExcess(max(weight, leastWeight), dst[i], exponent(i)-logSum)
	}
	return divergence
}

// entropyExcess returns to log(to/from) - to + from, given that logarithm. These sum to the
// divergence, and since none is negative, the sum of a short step keeps its digits.
func entropyExcess(from, to, logRatio float64) float64 {
	const seriesReach = 1e-4 // Either form has eight digits here.
	if math.Abs(logRatio) < seriesReach {
		return from * logRatio * logRatio * (1.0/2 + logRatio/3)
	}
	return to*logRatio - to + from
}
