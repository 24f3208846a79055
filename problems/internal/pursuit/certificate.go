// Any y with |A'y| <= 1 in every entry, and also |y| <= 1 if there is an e, gives the
// lower bound
//
//	D(y) = b'y - E |y|
//
// on the l1 norm of each feasible point. The certificate is the relative gap between the
// two, and infinite at a point that is not feasible. Both tests forgive rounding errors,
// and the gap is charged with what those could be worth.

package pursuit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

const (
	epsilon = 0x1p-52
	// fewRoundings is the error of a sum, as a share of the size of its terms.
	fewRoundings = 4 * epsilon
	// A residual may pass E by this many such errors, so that data with 15 digits can be met.
	leeway = 16
	// No cancellation in Ax excuses more than this share of |b|.
	mostLeeway = 1e-9
	// orthogonal is the cosine that counts as 0.
	orthogonal = 1e-11
)

// point is a candidate for the answer.
type point struct {
	variables []float64 // x, and then any e
	norm      float64   // the objective
	residual  float64
	noise     float64 // the rounding error of that residual
	feasible  bool
}

// judge returns the point with the given variables, where r is b - Ax.
func (d *data) judge(variables, r []float64) point {
	x, e := variables[:len(d.lengths)], variables[len(d.lengths):]
	if d.Errors {
		r = floats.SubTo(make([]float64, len(r)), r, e)
	}
	p := point{
		variables: variables, norm: d.term(1).Value(x) + floats.Norm(e, 1),
		residual: d.length(r), noise: d.noise(x),
	}
	p.feasible = p.residual <= d.Residual+d.allowance(p.noise) && linalg.IsFinite(p.norm)
	return p
}

// noise returns the rounding error of b - Ax.
func (d *data) noise(x []float64) float64 { return fewRoundings * d.magnitude(x) }

// allowance returns by how much a residual with the given rounding error may pass E.
func (d *data) allowance(noise float64) float64 {
	return min(leeway*noise, mostLeeway*d.sizeB)
}

// aim returns the residual to aim at, so that rounding does not take it over E.
func (d *data) aim(x []float64) float64 {
	return max(0, d.Residual-d.noise(x))
}

// complete returns the point that has x, and the least e that makes it feasible. r is b - Ax.
func (d *data) complete(x, r []float64) point {
	variables := slices.Clone(x)
	if d.Errors {
		width := clipWidth(r, d.aim(x))
		// Errors of this size, in every row, stay within the leeway.
		speck := d.allowance(d.noise(x)) / math.Sqrt(float64(len(r))) / 2
		variables = slices.Grow(variables, len(r))
		for _, v := range r {
			e := terms.Shrink(v, width)
			if math.Abs(e) <= speck {
				e = 0
			}
			variables = append(variables, e)
		}
	}
	return d.judge(variables, r)
}

// clipWidth returns the width at which clipping the entries of r leaves it the given
// length, or one that clips none if it is shorter. Each pass solves for the width as if no
// further entry would fall inside it (Michelot, J. Optim. Theory Appl. 50, 1986).
func clipWidth(r []float64, length float64) float64 {
	width := 0.0
	for length > 0 {
		left, outside := length*length, 0
		for _, v := range r {
			if math.Abs(v) > width {
				outside++
			} else {
				left -= v * v
			}
		}
		if outside == 0 {
			break
		}
		next := math.Sqrt(left / float64(outside))
		if !(next > width) {
			break
		}
		width = next
	}
	return width
}

// beats ranks feasible points by their norms, and after them the others by their residuals.
// Any use of the allowance costs the given price.
func (d *data) beats(p, other point, price float64) bool {
	switch {
	case p.feasible != other.feasible:
		return p.feasible
	case p.feasible:
		return p.norm+price*d.excess(p) < other.norm+price*d.excess(other)
	}
	return p.residual < other.residual && linalg.IsFinite(p.norm)
}

// excess returns by how much the residual of p passes E.
func (d *data) excess(p point) float64 { return max(0, p.residual-d.Residual) }

// bound is a lower bound on the optimum. The zero value is that of y = 0.
type bound struct {
	value float64
	// slope is |y|: the rate at which the value changes with E or with b.
	slope float64
}

// boundBy scales y until it is a dual point, and returns its bound.
func (d *data) boundBy(y []float64) bound {
	length, scale := d.length(y), 0.0
	if d.Errors {
		scale = linalg.MaxNorm(y)
	}
	for j, product := range correlate(d.A, d.Weights, y) {
		pull, size := d.pull(product), d.lengths[j]*length
		if factor := d.factor(j); factor > 0 {
			scale = max(scale, (pull-fewRoundings*size)/factor)
		} else if !(pull <= orthogonal*size) {
			return bound{}
		}
	}
	if !(scale > 0) {
		return bound{}
	}
	value := linear.WeightedDot(d.Weights, d.B, y) - d.Residual*length
	return bound{value: value / scale, slope: length / scale}
}

// pull returns how much a column gains by leaving 0, given its product with a residual.
func (d *data) pull(product float64) float64 {
	if d.Positive {
		return product
	}
	return math.Abs(product)
}

// gap returns the relative duality gap of p.
func (d *data) gap(p point, b bound) float64 {
	switch {
	case !p.feasible:
		return math.Inf(1)
	case p.norm == 0:
		return 0
	}
	return (math.Abs(p.norm-b.value) + b.slope*(d.excess(p)+p.noise)) / p.norm
}

// isLeast reports whether no column can shorten the residual r.
func (d *data) isLeast(r []float64) bool {
	length := d.length(r)
	for j, product := range correlate(d.A, d.Weights, r) {
		if !(d.pull(product) <= orthogonal*d.lengths[j]*length) {
			return false
		}
	}
	return true
}
