package framework

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// assessor judges points by the level's certificate or, without one, by
// L |x - prox(x)| relative to its value at the default start.
type assessor struct {
	level     Level
	step      *ProxStep
	grad, p   []float64
	f         float64 // at the last point given to mapping
	reference float64
	// leastSize is the size under which x counts as 0, where a relative error has no meaning.
	leastSize float64
}

const mappingKind = "relative-gradient-mapping"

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
	case !linalg.IsFinite(result.Objective) || math.IsNaN(result.Certificate.Value):
		err = fmt.Errorf("%w: the objective is %v and the certificate %v", NumericalFailure, result.Objective, result.Certificate.Value)
	}
	return result, err
}

func (a *assessor) byMapping(x []float64) (Assessment, error) {
	if a.reference == 0 {
		a.measureOrigin()
	}
	distance, err := a.mapping(x)
	slope := a.step.L * distance
	a.reference = cmp.Or(a.reference, slope)
	a.step.Relax()
	c := Certificate{Kind: mappingKind, Value: slope / cmp.Or(a.reference, 1)}
	return Assessment{Objective: a.f + a.level.Term().Value(x), Certificate: c}, err
}

// measureOrigin sets the reference, unless f is undefined at the default start or
// has its minimum exactly there. The first point then serves instead.
func (a *assessor) measureOrigin() {
	// A slope under this share of L |x| leaves no room to fall above the rounding.
	const leastSlope = 1e-8
	origin := NewVector(a.level)
	project(a.level, origin)
	distance, err := a.mapping(origin)
	if err != nil {
		a.step.L = 0
		return
	}
	a.reference = a.step.L * max(distance, leastSlope*linalg.Norm(origin))
}

// mapping returns |x - prox(x)|.
func (a *assessor) mapping(x []float64) (float64, error) {
	a.allocate()
	a.f = a.level.Eval(a.grad, x)
	_, distance, err := a.step.Take(a.p, nil, x, a.grad, a.f)
	return distance, err
}

// stepGain returns what a gradient step from x is sure to gain.
func (a *assessor) stepGain(x []float64) float64 {
	distance, _ := a.mapping(x) // A step that fails gains nothing.
	return a.step.L * distance * distance / 2
}

// allocate makes the work space, which a level with a certificate may never need.
func (a *assessor) allocate() {
	if a.step == nil {
		a.step, a.grad, a.p = NewProxStep(a.level), NewVector(a.level), NewVector(a.level)
	}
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
