package regression

import (
	"cmp"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Any u with |A'u|_inf <= lambda, and with |u|_inf <= lambda if there is an error
// block, gives the lower bound D = -b'u - |u|^2/2 on F. At the solution u is the
// residual Ax + e - b, so the certificate takes the residual, clips it and
// scales it down until it qualifies.

// Certify implements framework.Certifier with the relative duality gap or, at
// lambda 0, where no such u is at hand, the relative norm of the gradient.
func (l *Level) Certify(x []float64) (framework.Assessment, error) {
	l.moveTo(x)
	f, lambda := linalg.Dot(l.residual, l.residual)/2+l.term.Value(x), l.Lambda()
	u := l.residual
	if l.errorBlock {
		if lambda > 0 {
			u = l.dual
			copy(u, l.residual)
			l.clip(u)
		}
		l.a.MulTransVec(l.gradient, u)
	}
	if lambda == 0 {
		return framework.Assessment{Objective: f, Certificate: framework.Certificate{
			Kind: "relative-projected-gradient", Value: l.slope() / cmp.Or(l.firstSlope, 1),
		}}, nil
	}
	gap := l.gap(u, l.gradient)
	if noise := 10 * 0x1p-52 * l.maxLambda; gap > 1e-9*f && gap*lambda < noise*f {
		gap = min(gap, l.polishedGap(u))
	}
	return framework.Assessment{Objective: f, Certificate: framework.Certificate{
		Kind: "relative-duality-gap", Value: gap / cmp.Or(f, 1),
	}}, nil
}

// slope returns the norm of the remembered gradient.
func (l *Level) slope() float64 {
	if l.errorBlock {
		return math.Hypot(linalg.Norm(l.gradient), linalg.Norm(l.residual))
	}
	return linalg.Norm(l.gradient)
}

func (l *Level) clip(u []float64) {
	lambda := l.Lambda()
	for i, v := range u {
		if math.Abs(v) > lambda {
			u[i] = math.Copysign(lambda, v)
		}
	}
}

// gap returns F - D at the remembered point, given u and A'u. With c the factor
// that makes u feasible, it is the sum of |r - cu|^2/2 and g(w) + c <w, (A'u, u)>,
// in which F's large terms have cancelled exactly.
func (l *Level) gap(u, atu []float64) float64 {
	c := 1 / max(1, largest(atu)/l.Lambda())
	copy(l.change, l.residual)
	linalg.Axpy(l.change, -c, u)
	inner := linalg.Dot(l.at[:l.cols], atu) + linalg.Dot(l.at[l.cols:], u)
	return linalg.Dot(l.change, l.change)/2 + max(0, l.term.Value(l.at)+c*inner)
}

// polishedGap serves when lambda is so small that rounding x to float64 alone
// makes the residual infeasible. It moves u the least distance, in the rows
// where e is 0, that gives A'u its optimal values on the support of x.
func (l *Level) polishedGap(u []float64) float64 {
	const maxSupport = 4096
	var support, rows []int
	for j, v := range l.at[:l.cols] {
		if v != 0 {
			support = append(support, j)
		}
	}
	u = append([]float64(nil), u...)
	for i := range u {
		if !l.errorBlock || l.at[l.cols+i] == 0 {
			rows = append(rows, i)
		} else {
			u[i] = -math.Copysign(l.Lambda(), l.at[l.cols+i])
		}
	}
	if len(support) == 0 || len(support) > maxSupport || len(rows) == 0 {
		return math.Inf(1)
	}
	columns := l.kept.SelectColumns(support)
	free := columns
	if l.errorBlock {
		free = columns.SelectRows(rows)
	}
	gram := make([][]float64, len(support))
	for k := range gram {
		gram[k] = make([]float64, len(support))
	}
	linalg.Gram(gram, free, 0)
	var factor linalg.Cholesky
	factor.Append(gram, linalg.Sequence(len(support)))
	miss, shift := make([]float64, len(support)), make([]float64, len(rows))
	for range 2 { // The second round removes the error of the first.
		columns.MulTransVec(miss, u)
		for k, j := range support {
			miss[k] += math.Copysign(l.Lambda(), l.at[j])
		}
		factor.Solve(miss)
		free.MulVec(shift, miss)
		for k, i := range rows {
			u[i] -= shift[k]
		}
	}
	if l.errorBlock {
		l.clip(u)
	}
	atu := make([]float64, l.cols)
	l.a.MulTransVec(atu, u)
	if gap := l.gap(u, atu); !math.IsNaN(gap) {
		return gap
	}
	return math.Inf(1)
}
