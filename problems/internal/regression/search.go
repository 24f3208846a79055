package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// line is F(x + t d) - F(x) = t slope + t^2 curvature/2 + lambda (|x + t d|_1 - |x|_1).
// One product with A makes it, after which a value of t costs none.
type line struct {
	x, d                     []float64
	slope, curvature, lambda float64
	f                        float64 // at x
}

func (l *Level) line(x, d []float64) line {
	r := l.residual
	if !slices.Equal(x, l.at) {
		r = l.r
		l.eval(l.kept, nil, r, x[:l.cols], x[l.cols:])
	}
	e := d[l.cols:]
	l.kept.MulVec(l.change, d[:l.cols])
	linalg.Axpy(l.change[:len(e)], 1, e)
	return line{x, d, linalg.Dot(r, l.change), linalg.Dot(l.change, l.change), l.Lambda(), linalg.Dot(r, r) / 2}
}

func (p line) rise(t float64) float64 {
	norm := 0.0
	for j, d := range p.d {
		if d != 0 {
			norm += math.Abs(p.x[j]+t*d) - math.Abs(p.x[j])
		}
	}
	return t*(p.slope+t*p.curvature/2) + p.lambda*norm
}

func (p line) derivative(t float64) float64 {
	norm := 0.0
	for j, d := range p.d {
		norm += d * math.Copysign(1, p.x[j]+t*d)
	}
	return p.slope + t*p.curvature + p.lambda*norm
}

// Search implements framework.Searcher. It takes the whole step if that does not
// raise F, since a coarse answer's zeros are exact only there, and otherwise the
// best shorter one.
func (l *Level) Search(x, d []float64) (float64, error) {
	p, t := l.line(x, d), 1.0
	if rise := p.rise(1); !(rise <= 0x1p-50*(p.f+l.term.Value(x))) {
		low, high := 0x1p-20, 1.0
		if !(p.derivative(low) < 0) {
			return 0, nil
		}
		for high > 1.01*low {
			if t = math.Sqrt(low * high); p.derivative(t) < 0 {
				low = t
			} else {
				high = t
			}
		}
		t = low
	}
	linalg.Axpy(x, t, d)
	return t, nil
}

// Difference implements framework.Differ.
func (l *Level) Difference(from, to []float64) (float64, error) {
	l.step = linalg.Resize(l.step, len(from))
	return l.line(from, floats.SubTo(l.step, to, from)).rise(1), nil
}
