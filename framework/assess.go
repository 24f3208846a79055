package framework

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// assessor judges points by the level's certificate or, without one, by
// L |x - prox(x)| relative to its value at the default start.
type assessor struct {
	level     Level
	step      *ProxStep
	grad, p   []float64
	f         float64 // at the last point given to mapping
	reference float64
}

func (a *assessor) assess(x []float64) (Assessment, error) {
	result, err := Assessment{}, errors.ErrUnsupported
	if c, ok := a.level.(Certifier); ok {
		result, err = c.Certify(x)
	}
	if errors.Is(err, errors.ErrUnsupported) {
		result, err = a.byMapping(x)
	}
	switch {
	case err != nil:
	case math.IsInf(result.Objective, -1):
		err = fmt.Errorf("%w: the objective fell to -Inf", Unbounded)
	case !finite(result.Objective) || math.IsNaN(result.Certificate.Value):
		err = fmt.Errorf("%w: the objective is %v and the certificate %v", NumericalFailure, result.Objective, result.Certificate.Value)
	}
	return result, err
}

func (a *assessor) byMapping(x []float64) (Assessment, error) {
	if a.step == nil {
		origin := NewVector(a.level)
		project(a.level, origin)
		// f may be undefined there; the first point then serves instead.
		if distance, err := a.mapping(origin); err == nil {
			a.reference = a.step.L * distance
		} else {
			a.step.L = 0
		}
	}
	distance, err := a.mapping(x)
	a.reference = cmp.Or(a.reference, a.step.L*distance)
	value := a.step.L * distance / cmp.Or(a.reference, 1)
	return Assessment{a.f + a.level.Term().Value(x), Certificate{"relative-gradient-mapping", value}}, err
}

// mapping returns |x - prox(x)|.
func (a *assessor) mapping(x []float64) (float64, error) {
	if a.step == nil {
		a.step, a.grad, a.p = NewProxStep(a.level), NewVector(a.level), NewVector(a.level)
	}
	a.f = a.level.Eval(a.grad, x)
	_, distance, err := a.step.Take(a.p, nil, x, a.grad, a.f)
	return distance, err
}

// rounding is the error to expect in an objective of this size.
func rounding(objective float64) float64 { return 16 * 0x1p-52 * math.Abs(objective) }

// NoWorse reports whether moving from one point to another, whose objectives
// are given, does not raise F. Near the optimum F changes by the square of the
// error and drowns in rounding, so a tie goes to the new point, and a Differ is
// asked about a small rise.
func NoWorse(l Level, from, to []float64, before, after float64) bool {
	rise := after - before
	if d, ok := l.(Differ); ok && rise > rounding(before) && rise < 1e-7*math.Abs(before) {
		if exact, err := d.Difference(from, to); err == nil {
			rise = exact
		}
	}
	return rise <= rounding(before)
}
