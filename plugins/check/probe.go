package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
)

// probe is a level under test. Its calls watch their inputs.
type probe struct {
	*suite
	level framework.Level
	// points are in the domain of f and g. The first is where a solve starts.
	points [][]float64
	// scale is the distance over which the gradient changes by about its own size.
	scale float64
	// curved keeps the directions of extreme curvature at the first points.
	curved [][2][]float64
}

func (p *probe) eval(grad, x []float64) float64 {
	x, returned := p.lend("Eval", "x", x)
	defer returned()
	return p.level.Eval(grad, x)
}

func (p *probe) f(x []float64) float64 { return p.eval(nil, x) }

func (p *probe) gradient(x []float64) []float64 {
	grad := make([]float64, len(x))
	p.eval(grad, x)
	return grad
}

func (p *probe) g(x []float64) float64 {
	x, returned := p.lend("the term's Value", "x", x)
	defer returned()
	return p.level.Term().Value(x)
}

func (p *probe) objective(x []float64) float64 { return p.f(x) + p.g(x) }

func (p *probe) prox(v []float64, step float64) []float64 {
	v, returned := p.lend("Prox", "v", v)
	defer returned()
	dst := unset(len(v))
	p.level.Term().Prox(dst, v, step)
	return dst
}

// feasible returns x or, if it is outside the domain of g, the nearest point inside.
func (p *probe) feasible(x []float64) []float64 {
	if math.IsInf(p.g(x), 1) {
		return p.prox(x, math.SmallestNonzeroFloat32)
	}
	return x
}

// noise is the error to allow in f(x).
func (p *probe) noise(x []float64) float64 {
	grad := make([]float64, len(x))
	return slack * (math.Abs(p.eval(grad, x)) + absDot(grad, x))
}

// explore finds the scale and the points, around start or, if that is nil, 0.
func (p *probe) explore(start []float64) error {
	n := p.level.Dim()
	switch {
	case n < 1:
		return fmt.Errorf("the level's Dim is %d; it must be at least 1", n)
	case p.level.Term() == nil:
		return errors.New("the level's Term is nil; for g = 0 return terms.L1{}")
	}
	// A solve starts from the nearest feasible point, and a coarse solve where it is told to.
	candidates := [][]float64{p.feasible(make([]float64, n))}
	if start != nil {
		candidates = [][]float64{p.feasible(start), start}
	}
	defined := func(x []float64) bool { return firstNonFinite(x) < 0 && finite(p.f(x)) }
	for _, x := range candidates {
		if p.points == nil && defined(x) {
			p.points = [][]float64{x}
		}
	}
	if p.points == nil {
		return errors.New("f is not finite at the start, which is the feasible point nearest 0; " +
			"keep x inside the domain of f with a bound in g, or add a small constant where f needs one")
	}
	p.scale = p.reach(p.points[0])
	for _, distance := range []float64{0.1, 1, 1, 4} {
		for try := range 8 {
			if x := p.feasible(along(p.points[0], p.scale*distance/float64(int(1)<<(2*try)), p.direction(n))); defined(x) {
				p.points = append(p.points, x)
				break
			}
		}
	}
	return nil
}

// reach returns the scale at x, by bisection on its logarithm.
func (p *probe) reach(x []float64) float64 {
	grad := p.gradient(x)
	d, low, high := unit(grad), -100.0, 100.0
	for high-low > 1 {
		middle := (low + high) / 2
		if norm(minus(p.gradient(along(x, -math.Exp2(middle), d)), grad)) < norm(grad)/2 {
			low = middle
		} else {
			high = middle
		}
	}
	if low == -100 || high == 100 { // x is a minimum, or f is linear.
		return max(1, norm(x))
	}
	return max(math.Exp2(high), 1e-3*norm(x))
}

// evaluation checks what the solver assumes of every call of Eval.
func (p *probe) evaluation() error {
	for _, x := range p.points {
		grad, used := make([]float64, len(x)), unset(len(x))
		f := p.eval(grad, x)
		if i := firstNonFinite(grad); i >= 0 {
			return fmt.Errorf("grad[%d] is %v where f is finite; f must be smooth, so move any kink or constraint into the term g", i, grad[i])
		}
		p.eval(used, x)
		if firstNonFinite(used) >= 0 {
			return fmt.Errorf("grad[%d] depends on what it held before the call; Eval must set every entry, so clear grad before adding to it", firstNonFinite(used))
		}
		p.gradient(p.points[0])
		if alone := p.f(x); !(math.Abs(alone-f) <= p.noise(x)) || !near(p.gradient(x), grad) {
			return fmt.Errorf("two calls at one point differ (f is %g, then %g without a gradient); Eval must depend on x alone, whether or not grad is nil", f, alone)
		}
	}
	return nil
}

// pairs calls visit with every two of the points, until it returns an error.
func pairs(points [][]float64, visit func(x, y []float64) error) error {
	for i, x := range points {
		for _, y := range points[:i] {
			if slices.Equal(x, y) {
				continue
			}
			if err := visit(x, y); err != nil {
				return err
			}
		}
	}
	return nil
}
