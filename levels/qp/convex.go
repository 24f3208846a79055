package qp

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/quadratic"
)

// entryNoise is the relative error allowed in each entry of Q, which may have been
// computed in single precision or written to seven digits.
const entryNoise = 2e-6

// roundingShift returns what errors of that size, with random signs, can take from
// the curvature of each variable: entryNoise times the diagonal times the 2-norm of
// its row once Q is scaled to a unit diagonal. So the verdicts do not depend on the
// units of the variables. It is +Inf for a variable that does not count.
func (c *certifier) roundingShift() []float64 {
	if c.shift != nil {
		return c.shift
	}
	c.shift = make([]float64, c.Dim())
	for i, own := range c.Hessian.Diagonal {
		if !(own > 0) || c.fixed(i) {
			c.shift[i] = math.Inf(1)
			continue
		}
		squares := 0.0
		near, values := c.Q.Column(i)
		for k, j := range near {
			other := c.Hessian.Diagonal[j]
			if other > 0 {
				squares += min(1, values[k]/own*(values[k]/other))
			}
		}
		c.shift[i] = entryNoise * own * math.Sqrt(squares)
	}
	return c.shift
}

// shiftedBy returns a shift for the variables that count.
func (c *certifier) shiftedBy(amount func(i int) float64) []float64 {
	shift := slices.Clone(c.roundingShift())
	for i, v := range shift {
		if !math.IsInf(v, 1) {
			shift[i] = amount(i)
		}
	}
	return shift
}

// notConvex returns the error for a curvature v'Qv/v'v that is negative beyond rounding.
func notConvex(where string, curvature float64) error {
	return fmt.Errorf("%w: Q is not positive semidefinite%s: its least eigenvalue is %.2g or less; "+
		"if that is an error in the data, add more than that to the diagonal (--ridge)", framework.NonConvex, where, curvature)
}

// checkAlong returns an error if v'Qv, which is given, is negative beyond rounding.
func (c *certifier) checkAlong(v []float64, curvature float64) error {
	if curvature >= 0 {
		return nil
	}
	allowed := 0.0
	for i, shift := range c.roundingShift() {
		if v[i] != 0 && !math.IsInf(shift, 1) {
			allowed += shift * v[i] * v[i]
		}
	}
	if curvature < -allowed {
		return notConvex("", curvature/linalg.Dot(v, v))
	}
	return nil
}

// checkConvex tests Q on the variables that are not fixed. The answer is exact if
// Q is diagonally dominant or cheap to factor, and otherwise a best effort.
func (c *certifier) checkConvex() error {
	const cheap = 1e9 // multiplications
	if c.Hessian.Outweighed(1+entryNoise) == 0 {
		return nil
	}
	if err := c.checkMinors(); err != nil {
		return err
	}
	factor := quadratic.NewCholesky(c.Q)
	if factor.Work > cheap {
		return c.probe()
	}
	ofArithmetic := c.shiftedBy(func(i int) float64 { return quadratic.Flat * c.Hessian.Diagonal[i] })
	definite := factor.Factor(context.Background(), ofArithmetic)
	if definite {
		return nil
	}
	definite = factor.Factor(context.Background(), c.roundingShift())
	if definite {
		c.Ridge = entryNoise // Q is convex only to within its errors, which solvers must allow for.
		return nil
	}
	return notConvex("", c.leastEigenvalue(factor))
}

// checkMinors tests each variable, and each coupled pair.
func (c *certifier) checkMinors() error {
	const allowance = 1 + 3*entryNoise // for the errors of a coupling and of two diagonal entries
	for i, own := range c.Hessian.Diagonal {
		if c.fixed(i) {
			continue
		}
		if own < 0 {
			return notConvex(fmt.Sprintf(", since diagonal entry %d is %v", i+1, own), own)
		}
		near, values := c.Q.Column(i)
		for k, j := range near {
			v, other := values[k], c.Hessian.Diagonal[j]
			if v*v > allowance*own*math.Abs(other) && !c.fixed(int(j)) {
				least := (own+other)/2 - math.Hypot((own-other)/2, v) // eigenvalue of the pair
				return notConvex(fmt.Sprintf(" in variables %d and %d", i+1, j+1), least)
			}
		}
	}
	return nil
}

// leastEigenvalue returns a value a few percent above that of Q, which is negative,
// by bisection on the logarithm of the shift that makes Q definite.
func (c *certifier) leastEigenvalue(factor *quadratic.Cholesky) float64 {
	const precision = 1.05
	low, high := math.Inf(1), 0.0
	c.Hessian.RowSums(func(_, _ int, sum float64) { high = max(high, sum) })
	for _, shift := range c.roundingShift() {
		low = min(low, shift)
	}
	for high > precision*low {
		middle := math.Sqrt(low) * math.Sqrt(high)
		shift := c.shiftedBy(func(int) float64 { return middle })
		definite := factor.Factor(context.Background(), shift)
		if definite {
			high = middle
		} else {
			low = middle
		}
	}
	return -low
}

// probe runs conjugate gradients on a random right-hand side. They meet negative
// curvature as soon as their Krylov space holds any.
func (c *certifier) probe() (err error) {
	const steps = 40
	random := rand.New(rand.NewPCG(1, 1))
	residual := make([]float64, c.Dim())
	inverse := make([]float64, c.Dim())
	for i, shift := range c.roundingShift() {
		if !math.IsInf(shift, 1) {
			own := c.Hessian.Diagonal[i]
			residual[i] = random.NormFloat64() * math.Sqrt(own)
			inverse[i] = 1 / own
		}
	}
	var cg linalg.ConjugateGradients
	cg.Start(residual, c.Multiply, func(dst, v []float64) { floats.MulTo(dst, inverse, v) })
	for range steps {
		found := cg.Next()
		if !found || !(cg.Energy > quadratic.Flat) {
			break
		}
		err = c.checkAlong(cg.Direction, cg.Curvature)
		if !(cg.Curvature > quadratic.Flat*c.Size(cg.Direction)) {
			break
		}
		cg.Advance(nil)
	}
	return err
}
