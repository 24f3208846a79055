package verify

import "math"

// Model is a Lasso with another loss, or with the penalty (1 - Ridge) |x|_1 + Ridge |x|^2 / 2.
type Model struct {
	Lasso
	// Loss is "squares", "logistic" for B of -1 and 1, or "poisson".
	Loss  string
	Ridge float64
}

// loss returns the loss at z and its slope.
func (p Model) loss(z, b float64) (value, slope float64) {
	switch p.Loss {
	case "logistic":
		return max(-b*z, 0) + math.Log1p(math.Exp(-math.Abs(z))), -b / (1 + math.Exp(b*z))
	case "poisson":
		return math.Exp(z) - b*z, math.Exp(z) - b
	}
	return (z - b) * (z - b) / 2, z - b
}

func (p Model) conjugate(u, b float64) float64 {
	entropy := func(v float64) float64 { return v * math.Log(max(v, math.SmallestNonzeroFloat64)) }
	switch p.Loss {
	case "logistic":
		return entropy(-b*u) + entropy(1+b*u)
	case "poisson":
		return entropy(u+b) - (u + b)
	}
	return u*u/2 + u*b
}

// fit returns f and the slopes of the rows at x, with the best intercept if there is one.
func (p Model) fit(x []float64) (f float64, slopes []float64) {
	minusZ := residual(p.A, make([]float64, len(p.B)), x)
	slopes = make([]float64, len(p.B))
	at := func(intercept float64) {
		f = 0
		for i, b := range p.B {
			value, slope := p.loss(intercept-minusZ[i], b)
			f, slopes[i] = f+value, slope
		}
	}
	at(0)
	const bisections, farthest = 100, 1e6
	for k, low, high := 0, -farthest, farthest; p.Intercept && k < bisections; k++ {
		middle := (low + high) / 2
		at(middle)
		if sum(slopes) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return f, slopes
}

// MaxLambda returns the least Lambda whose solution is 0.
func (p Model) MaxLambda() float64 {
	_, n := p.A.Dims()
	_, slopes := p.fit(make([]float64, n))
	return largest(p.A, slopes, p.weights()) / (1 - p.Ridge)
}

// Check gives the relative duality gap at x.
func (p Model) Check(x []float64) Quality {
	if _, n := p.A.Dims(); len(x) != n {
		return invalid
	}
	f, u := p.fit(x)
	l1, l2, weights := p.Lambda*(1-p.Ridge), p.Lambda*p.Ridge, p.weights()
	for j, v := range x {
		scaled := weights[j] * v
		f += l1*math.Abs(scaled) + l2*scaled*scaled/2
	}
	dual, scale := 0.0, 1.0
	for _, product := range products(p.A, u, weights) {
		excess := max(0, math.Abs(product)-l1)
		if l2 > 0 {
			dual -= excess * excess / (2 * l2)
		} else {
			scale = min(scale, l1/(l1+excess))
		}
	}
	for i, b := range p.B {
		dual -= p.conjugate(scale*u[i], b)
	}
	return Quality{f, max(0, f-dual) / math.Abs(f)}
}
