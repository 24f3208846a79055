package contract

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// row is a loss at one response.
type row struct {
	linear.Loss
	b float64
}

func (r row) at(z float64) (value, slope, curvature float64) {
	out := linalg.Filled(3, math.NaN())
	r.Eval(out[:1], out[1:2], out[2:], []float64{z}, []float64{r.b})
	return out[0], out[1], out[2]
}

func (r row) conjugate(u float64) float64 {
	out := []float64{math.NaN()}
	r.Conjugate(out, []float64{u}, []float64{r.b})
	return out[0]
}

// checkLoss tries fitted values near 0 and near the response, for some of the responses.
func checkLoss(loss linear.Loss, b []float64, random *rand.Rand) error {
	const trials = 300
	for k := range trials {
		r := row{loss, b[random.IntN(len(b))]}
		draw := func() float64 { return float64(k%2)*r.b + random.NormFloat64()*math.Pow(10, 1-3*random.Float64()) }
		z, other := draw(), draw()
		if value, _, _ := r.at(z); math.IsInf(value, 1) {
			continue
		}
		if err := r.checkDerivatives(z); err != nil {
			return fmt.Errorf("at z = %.6g and b = %v, %w", z, r.b, err)
		}
		if err := r.checkConjugate(z, other); err != nil {
			return fmt.Errorf("at z = %.6g and b = %v, %w", z, r.b, err)
		}
	}
	return nil
}

// checkDerivatives relies on convexity: a derivative lies between the difference quotients
// on its two sides. The second may jump, so it need only lie near them.
func (r row) checkDerivatives(z float64) error {
	h := 1e-6 * (1 + math.Abs(z))
	value, slope, curvature := r.at(z)
	before, slopeBefore, _ := r.at(z - h)
	after, slopeAfter, _ := r.at(z + h)
	if !linalg.IsFinite(value + slope + curvature) {
		return fmt.Errorf("the loss's Eval gives %v, %v and %v; it must set the value, the slope and the curvature of every row", value, slope, curvature)
	}
	if !isBetween(slope, (value-before)/h, (after-value)/h, math.Abs(value)/h) {
		return fmt.Errorf("the slope is %.6g, and the value changes at %.6g; look for a lost factor or sign", slope, (after-before)/(2*h))
	}
	left, right := (slope-slopeBefore)/h, (slopeAfter-slope)/h
	if jumps := differ(left, right, 0); curvature < 0 || !jumps && !isBetween(curvature, left, right, math.Abs(slope)/h) {
		return fmt.Errorf("the curvature is %.6g, and the slope changes at %.6g; they must agree, and not be negative", curvature, (left+right)/2)
	}
	return nil
}

// isBetween allows for the rounding of quotients whose terms have the given size.
func isBetween(v, a, b, size float64) bool {
	margin := slack*math.Abs(v) + 1e-14*size
	return min(a, b)-margin <= v && v <= max(a, b)+margin
}

// checkConjugate tests Fenchel's inequality, loss(z) + conjugate(u) >= u z, which is an
// equality at the slope.
func (r row) checkConjugate(z, other float64) error {
	value, slope, _ := r.at(z)
	if got, want := r.conjugate(slope), slope*z-value; differ(got, want, math.Abs(value)) {
		return fmt.Errorf("the conjugate of the slope %.6g is %.6g, and must be slope z - loss(z) = %.6g; a wrong one makes the gap false", slope, got, want)
	}
	if atZero := r.conjugate(0); !linalg.IsFinite(atZero) {
		return fmt.Errorf("the conjugate of 0 is %v; it is minus the least loss, and must be finite", atZero)
	}
	_, u, _ := r.at(other)
	for _, u := range []float64{u / 2, 3 * u, -u} {
		if got, least := r.conjugate(u), u*z-value; !(got >= least) && differ(got, least, math.Abs(value)) && linalg.IsFinite(u) {
			return fmt.Errorf("the conjugate of %.6g is %.6g, which is under u z - loss(z) = %.6g; it must be +Inf at a slope that the loss never has", u, got, least)
		}
	}
	return nil
}
