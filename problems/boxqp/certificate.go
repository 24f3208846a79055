package boxqp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels/qp"
)

// Curvatures v'Qv are judged against v'Dv, with D the diagonal of Q, so that the
// verdicts do not depend on the units of the variables.
const (
	negative = 1e-7  // under minus this, it is not the rounding of the data
	flat     = 1e-14 // under this, it is the rounding of the arithmetic
)

// Certify implements framework.Certifier. Its error wraps framework.NonConvex or
// framework.Unbounded if Q, or the direction of x, shows the problem to be so.
func (l *Level) Certify(x []float64) (framework.Assessment, error) {
	if l.grad == nil {
		l.grad, l.ray, l.largest = l.Scratch(), make([]float64, len(x)), floats.Max(l.Diagonal)
		l.Box.Prox(l.ray, l.ray, 1)
		l.ProjectedGradient(l.grad, l.ray)
		l.reference, l.defect = cmp.Or(norm(l.grad), 1), cmp.Or(l.checkConvex(), l.checkLinear())
	}
	f := l.ProjectedGradient(l.grad, x)
	a := framework.Assessment{Objective: f, Certificate: framework.Certificate{Kind: "relative-projected-gradient", Value: norm(l.grad) / l.reference}}
	if math.IsInf(f, 1) {
		a.Certificate.Value = f
	}
	// x'Qx is all but zero, or less, only on the way to a defect or at 0.
	if l.defect == nil && 2*(f-linalg.Dot(l.C, x)) < 1e-10*l.largest*linalg.Dot(x, x) {
		return a, l.checkRay(x)
	}
	return a, l.defect
}

// norm is the 2-norm, even where the squares overflow or vanish.
func norm(v []float64) float64 {
	if fast := linalg.Norm(v); fast > 1e-140 && fast < 1e140 {
		return fast
	}
	return floats.Norm(v, 2)
}

func (l *Level) fixed(i int) bool {
	lower, upper := l.bounds(i)
	return lower == upper
}

// endless reports whether variable i has no bound on the side of the sign of v.
func (l *Level) endless(i int, v float64) bool {
	lower, upper := l.bounds(i)
	return v > 0 && math.IsInf(upper, 1) || v < 0 && math.IsInf(lower, -1)
}

// curvature returns v'Qv and v'Dv, and leaves Qv in l.grad.
func (l *Level) curvature(v []float64) (curvature, size float64) {
	l.Multiply(l.grad, v)
	for i, own := range l.Diagonal {
		size += own * v[i] * v[i]
	}
	return linalg.Dot(v, l.grad), size
}

var errCurvature = fmt.Errorf("%w: Q is not positive semidefinite: the objective curves downward in some direction", framework.NonConvex)

// checkRay looks for a defect along x, which is where the iterates of a defective
// problem are heading.
func (l *Level) checkRay(x []float64) error {
	ray := l.ray
	for i, v := range x {
		if ray[i] = 0; !l.fixed(i) {
			ray[i] = v
		}
	}
	if curvature, size := l.curvature(ray); curvature < -negative*size {
		return errCurvature
	}
	for i, v := range ray {
		if !l.endless(i, v) {
			ray[i] = 0
		}
	}
	curvature, size := l.curvature(ray)
	var slope, terms float64
	for i, v := range ray {
		term := l.C[i] * v
		if l.fixed(i) {
			term = x[i] * l.grad[i]
		}
		slope, terms = slope+term, terms+math.Abs(term)
	}
	if curvature <= flat*size && slope < -1e-6*terms {
		return fmt.Errorf("%w: the objective falls for ever along a direction in which Q is singular and no bound is met", framework.Unbounded)
	}
	return nil
}

// checkLinear looks for a variable without curvature that nothing stops. In a
// convex problem such a variable is coupled only to fixed ones.
func (l *Level) checkLinear() error {
	for i, own := range l.Diagonal {
		if own != 0 {
			continue
		}
		slope := l.C[i]
		near, values := l.Q.Column(i)
		for k, j := range near {
			if lower, upper := l.bounds(int(j)); lower == upper {
				slope += values[k] * lower
			}
		}
		if l.endless(i, -slope) {
			return fmt.Errorf("%w: the objective falls for ever with variable %d, which has no curvature and no bound on that side", framework.Unbounded, i+1)
		}
	}
	return nil
}

// checkConvex tests Q on the variables that are not fixed. The answer is exact if
// Q is diagonally dominant or cheap to factor, and otherwise a best effort.
func (l *Level) checkConvex() error {
	const cheap = 1e9 // multiplications
	if l.Outweighed(1+negative) == 0 {
		return nil
	}
	for i, own := range l.Diagonal {
		if l.fixed(i) {
			continue
		}
		near, values := l.Q.Column(i)
		if own < 0 {
			return fmt.Errorf("%w: diagonal entry %d of Q is %v", framework.NonConvex, i+1, own)
		}
		for k, j := range near {
			if v := values[k]; v*v > (1+2*negative)*own*math.Abs(l.Diagonal[j]) && !l.fixed(int(j)) {
				return fmt.Errorf("%w: Q is not positive semidefinite in variables %d and %d", framework.NonConvex, i+1, j+1)
			}
		}
	}
	shift := make([]float64, l.Dim())
	for i, own := range l.Diagonal {
		if shift[i] = negative * own; own == 0 || l.fixed(i) {
			shift[i] = math.Inf(1)
		}
	}
	if factor := qp.NewCholesky(l.Q); factor.Work > cheap {
		return l.probe(shift)
	} else if !factor.Factor(context.Background(), shift) {
		return errCurvature
	}
	return nil
}

// probe runs conjugate gradients on a random right-hand side. They meet negative
// curvature as soon as their Krylov space holds any.
func (l *Level) probe(shift []float64) error {
	const steps = 40
	random := rand.New(rand.NewPCG(1, 1))
	r, p, scale := make([]float64, len(shift)), make([]float64, len(shift)), make([]float64, len(shift))
	for i, s := range shift {
		if !math.IsInf(s, 1) {
			r[i], scale[i] = random.NormFloat64()*math.Sqrt(l.Diagonal[i]), 1/l.Diagonal[i]
		}
	}
	for k, previous := 0, 1.0; k < steps; k++ {
		square := 0.0
		for i, s := range scale {
			square += s * r[i] * r[i]
		}
		for i, s := range scale {
			p[i] = square/previous*p[i] + s*r[i]
		}
		curvature, size := l.curvature(p)
		if curvature < -negative*size {
			return errCurvature
		} else if !(curvature > flat*size) || square < flat {
			break
		}
		linalg.Axpy(r, -square/curvature, l.grad)
		previous = square
	}
	return nil
}
