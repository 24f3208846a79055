package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

func (p *probe) termConvexity() error {
	return pairs(p.points, func(x, y []float64) error {
		gx, gy := p.g(x), p.g(y)
		if middle := p.g(between(x, 0.5, y)); middle > (gx+gy)/2+slack*(math.Abs(gx)+math.Abs(gy)) && !p.justOutside(between(x, 0.5, y)) {
			return fmt.Errorf("g is not convex: midway between two points it is %.6g, and %.6g and %.6g at the ends; only convex terms can be solved for", middle, gx, gy)
		}
		return nil
	})
}

// justOutside reports whether rounding alone keeps x out of the domain of g.
func (p *probe) justOutside(x []float64) bool { return math.IsInf(p.g(x), 1) && near(x, p.feasible(x)) }

// proxOptimality tries steps from those that do nothing to those that erase v.
func (p *probe) proxOptimality() error {
	inPlace := framework.NewVector(p.level) // It reaches a plugin as one vector, not as two copies.
	for _, x := range p.points {
		// The second length crosses constraints that lie far from the action of f.
		for _, length := range []float64{p.scale, 100 * max(p.scale, math.Sqrt(float64(len(x))))} {
			v := along(x, length, p.direction(len(x)))
			natural := length * length / math.Abs(p.g(p.feasible(v))-p.g(x))
			if !finite(natural) || natural == 0 {
				natural = 1
			}
			for _, step := range []float64{natural / 1e3, natural / 10, natural, 30 * natural} {
				if err := p.proxAt(inPlace, v, step); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// proxAt tests that (v - u) / step is a subgradient of g at u = prox(v).
func (p *probe) proxAt(inPlace, v []float64, step float64) error {
	u := p.prox(v, step)
	copy(inPlace, v)
	if i := firstNonFinite(u); i >= 0 {
		return fmt.Errorf("dst[%d] is %v after Prox; it must set every entry of dst, also those that equal v", i, u[i])
	}
	p.level.Term().Prox(inPlace, inPlace, step)
	if !near(inPlace, u) {
		return errors.New("the prox gives another answer when dst is v, as it is in a solve; read what is needed of v before writing to dst")
	}
	gu, pull := p.g(u), minus(v, u)
	if !finite(gu) {
		return fmt.Errorf("g is %v at the result of Prox; Prox must land in the domain, and Value must allow for its rounding", gu)
	}
	rivals := append([][]float64{v, make([]float64, len(v)), along(u, 1, u), p.prox(v, step/2), p.prox(v, 2*step)}, p.points...)
	for _, rival := range rivals {
		for _, t := range []float64{1, 0.1, 1e-3} {
			w := between(u, t, rival)
			gw, move := p.g(w), minus(w, u)
			if math.IsNaN(gw) {
				return errors.New("the term's Value is NaN; outside the domain it must be +Inf")
			}
			allowed := slack * (step*(math.Abs(gw)+math.Abs(gu)) + absDot(v, move) + absDot(u, move) + absDot(u, pull))
			if step*(gw-gu) < linalg.Dot(pull, move)-allowed {
				return fmt.Errorf("at step %.3g, the result of Prox does not minimise step g(u) + |u - v|^2 / 2: a point beside it does better; Prox and Value must be of the same g, and any threshold is step times the weight", step)
			}
		}
	}
	return nil
}

func (p *probe) smoothing() error {
	g, ok := p.level.Term().(framework.Smoothable)
	if !ok || g.Curvature(1) == 0 {
		return skip("the term has no smoothing of its own, so its Moreau envelope is used")
	}
	x := p.points[len(p.points)-1]
	mu := p.scale / math.Sqrt(float64(len(x)))
	smoothed := func(grad, x []float64) float64 {
		x, returned := p.lend("Smoothed", "x", x)
		defer returned()
		return g.Smoothed(grad, x, mu)
	}
	x = along(x, p.scale, p.direction(len(x)))
	once := make([]float64, len(x))
	smoothed(once, x)
	twice := slices.Clone(once)
	smoothed(twice, x)
	if !near(twice, along(once, 1, once)) {
		return errors.New("the term's Smoothed must add its gradient to grad, which already holds that of f")
	}
	return p.differences(smoothed, [][]float64{x}, "Smoothed must add the gradient of the value that it returns")
}
