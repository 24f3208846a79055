package verify

import (
	"cmp"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// Quality is what an answer is worth.
type Quality struct {
	Objective float64
	// Certificate is relative, and 0 at the optimum. It is +Inf or NaN for an
	// answer that is infeasible, not finite or of the wrong length.
	Certificate float64
}

var invalid = Quality{math.NaN(), math.Inf(1)}

// Lasso is 1/2 |Ax + c - b|^2 + Lambda sum s_j |x_j|. With Intercept, c is the best
// constant, and otherwise 0. With Standardize, s_j is the standard deviation of
// column j, and otherwise 1.
type Lasso struct {
	A                      linalg.Matrix // stored by column
	B                      []float64
	Lambda                 float64
	Intercept, Standardize bool
}

// MaxLambda returns the least Lambda whose solution is 0.
func (p Lasso) MaxLambda() float64 {
	_, n := p.A.Dims()
	return largest(p.A, p.residual(make([]float64, n)), p.weights())
}

// Check gives the relative duality gap at x.
func (p Lasso) Check(x []float64) Quality {
	if _, n := p.A.Dims(); len(x) != n {
		return invalid
	}
	r, weights := p.residual(x), p.weights()
	f := dot(r, r) / 2
	for j, v := range x {
		f += p.Lambda * weights[j] * math.Abs(v)
	}
	// A centred r is orthogonal to constants, so neither A nor b need be centred.
	return gap(f, p.B, r, largest(p.A, r, weights)/p.Lambda)
}

func (p Lasso) residual(x []float64) []float64 {
	r := residual(p.A, p.B, x)
	if p.Intercept {
		mean := sum(r) / float64(len(r))
		for i := range r {
			r[i] -= mean
		}
	}
	return r
}

func (p Lasso) weights() []float64 {
	m, n := p.A.Dims()
	weights := linalg.Filled(n, 1)
	if !p.Standardize {
		return weights
	}
	c := newColumns(p.A)
	for j := range weights {
		_, values := c.get(j)
		mean := sum(values) / float64(m)
		squares := float64(m-len(values)) * mean * mean
		for _, v := range values {
			squares += (v - mean) * (v - mean)
		}
		weights[j] = math.Sqrt(squares / float64(m))
	}
	return weights
}

// Bucket is 1/2 |Ax + e - b|^2 + Lambda (|x|_1 + |e|_1).
type Bucket struct {
	A      linalg.Matrix // stored by column
	B      []float64
	Lambda float64
}

// Check gives the relative duality gap at w, which is x followed by e.
func (p Bucket) Check(w []float64) Quality {
	m, n := p.A.Dims()
	if len(w) != n+m {
		return invalid
	}
	r, f := residual(p.A, p.B, w[:n]), 0.0
	for _, v := range w {
		f += p.Lambda * math.Abs(v)
	}
	for i, e := range w[n:] {
		f += (r[i] - e) * (r[i] - e) / 2
		r[i] = min(max(r[i]-e, -p.Lambda), p.Lambda)
	}
	return gap(f, p.B, r, largest(p.A, r, linalg.Filled(n, 1))/p.Lambda)
}

// gap compares f with the dual value b'u - |u|^2/2 at u = r / max(1, excess).
func gap(f float64, b, r []float64, excess float64) Quality {
	t := 1 / max(1, excess)
	return Quality{f, max(0, f-t*dot(b, r)+t*t*dot(r, r)/2) / cmp.Or(f, 1)}
}

// BoxQP is 1/2 x'Qx + C'x over Lower <= x <= Upper.
type BoxQP struct {
	Q               *linalg.Sparse // symmetric, with both triangles
	C, Lower, Upper []float64
}

// Check gives the norm of the projected gradient at x, over FirstSlope.
func (p BoxQP) Check(x []float64) Quality {
	if len(x) != len(p.C) {
		return invalid
	}
	q := p.slope(x)
	q.Certificate /= cmp.Or(p.FirstSlope(), 1)
	return q
}

// FirstSlope returns the norm of the projected gradient at the projection of 0.
func (p BoxQP) FirstSlope() float64 {
	x := make([]float64, len(p.C))
	for i := range x {
		x[i] = min(max(0, p.Lower[i]), p.Upper[i])
	}
	return p.slope(x).Certificate
}

func (p BoxQP) slope(x []float64) Quality {
	f, squares := 0.0, 0.0
	for i, v := range x {
		if !(p.Lower[i] <= v && v <= p.Upper[i]) {
			return invalid
		}
		g := p.C[i]
		for k := p.Q.Ptr[i]; k < p.Q.Ptr[i+1]; k++ {
			g += p.Q.Value[k] * x[p.Q.Index[k]]
		}
		f += v * (g + p.C[i]) / 2
		if g > 0 && v > p.Lower[i] || g < 0 && v < p.Upper[i] {
			squares += g * g
		}
	}
	return Quality{f, math.Sqrt(squares)}
}
