package terms

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// Conjugate implements Separable.
func (p Penalty) Conjugate(v []float64) (sum float64) {
	if l1, ok := p.plain(); ok {
		if linalg.MaxNorm(v) <= l1.Lambda {
			return 0
		}
		return math.Inf(1)
	}
	grouped := p.grouped(len(v))
	s, varies := p.At(0), p.varies()
	for j, u := range v {
		if varies {
			s = p.At(j)
		}
		if grouped == nil || !grouped[j] {
			sum += s.conjugate(u)
		}
	}
	for k, group := range p.Groups {
		if excess := p.groupPull(v, 1, group) - p.GroupWeight(k); excess > 0 {
			sum += excess * excess / (2 * p.groupL2(group))
		}
	}
	return sum
}

// grouped marks the variables that are in a group, or is nil if there are none.
func (p *Penalty) grouped(n int) []bool {
	if len(p.Groups) == 0 {
		return nil
	}
	marks := make([]bool, n)
	for _, group := range p.Groups {
		for _, j := range group {
			marks[j] = true
		}
	}
	return marks
}

// groupPull returns the norm of sign v on a group, less what the bounds at 0 take up.
func (p *Penalty) groupPull(v []float64, sign float64, group []int) float64 {
	sum := 0.0
	for _, j := range group {
		s := p.At(j)
		u := s.Clamp(sign * v[j])
		sum += u * u
	}
	return math.Sqrt(sum)
}

// Weightless is the weight under which Scores count a variable as having no penalty,
// and by which they then divide. Any slope violates, and they still have to be ranked.
const Weightless = 1e-150

// Scores sets dst, for variables at 0, to how hard the gradient of the smooth part
// pulls each away, over how hard the penalty holds it. So a variable violates its
// optimality condition if its score is above 1. A group shares one. dst may be grad.
func (p *Penalty) Scores(dst, grad []float64) {
	if l1, ok := p.plain(); ok {
		unit := 1 / max(l1.Lambda, Weightless)
		for j, g := range grad {
			dst[j] = math.Abs(g) * unit
		}
		return
	}
	shared := make([]float64, len(p.Groups))
	for k, group := range p.Groups {
		shared[k] = ratio(p.groupPull(grad, -1, group), p.GroupWeight(k))
	}
	s, varies := p.At(0), p.varies()
	for j, g := range grad {
		if varies {
			s = p.At(j)
		}
		left, right := s.Slopes(0)
		if g > 0 {
			dst[j] = ratio(g, -left)
		} else {
			dst[j] = ratio(-g, right)
		}
		// A term that slopes down from 0 draws the variable itself.
		if left > 0 || right < 0 {
			dst[j] = math.Abs(s.Violation(0, g)) / Weightless
		}
	}
	for k, group := range p.Groups {
		for _, j := range group {
			dst[j] = shared[k]
		}
	}
}

// ratio returns a score.
func ratio(pull, hold float64) float64 { return pull / max(hold, Weightless) }

// Gauge returns the least factor by which -grad must be divided for the conjugate to
// be finite, among the variables that have a weight. It calls weightless with each
// of the others that no factor would help: they need a gradient of 0.
func (p *Penalty) Gauge(grad []float64, weightless func(j int)) (gauge float64) {
	if l1, ok := p.plain(); ok && l1.Lambda > 0 {
		return linalg.MaxNorm(grad) / l1.Lambda
	}
	grouped := p.grouped(len(grad))
	for k, group := range p.Groups {
		weight := p.GroupWeight(k)
		for _, j := range group {
			grouped[j] = weight > 0
		}
		if len(group) > 0 && weight > 0 && p.groupL2(group) == 0 {
			gauge = max(gauge, p.groupPull(grad, -1, group)/weight)
		}
	}
	s, varies := p.At(0), p.varies()
	for j, g := range grad {
		if varies {
			s = p.At(j)
		}
		bound, hold := s.Upper, s.L1+s.Slope
		if g > 0 {
			bound, hold = s.Lower, s.L1-s.Slope
		}
		alwaysFinite := g == 0 || s.L2 > 0 || !math.IsInf(bound, 0)
		inGroup := grouped != nil && grouped[j]
		switch {
		case alwaysFinite || inGroup:
		case hold > 0:
			gauge = max(gauge, math.Abs(g)/hold)
		default:
			weightless(j)
		}
	}
	return gauge
}
