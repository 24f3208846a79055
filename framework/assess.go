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

// The certificates that are residuals.
const (
	mappingKind           = "relative-gradient-mapping"
	projectedGradientKind = "relative-projected-gradient"
)

func (a *assessor) assess(x []float64) (Assessment, error) {
	result, err := a.certify(x)
	switch {
	case err != nil:
		return result, err
	case math.IsInf(result.Objective, -1):
		return result, fmt.Errorf("%w: the objective fell to -Inf", Unbounded)
	case !linalg.IsFinite(result.Objective) || math.IsNaN(result.Certificate.Value):
		return result, fmt.Errorf("%w: the objective is %v and the certificate %v", NumericalFailure, result.Objective, result.Certificate.Value)
	}
	return result, nil
}

// certify asks the level, and goes by the mapping if it has no certificate.
func (a *assessor) certify(x []float64) (Assessment, error) {
	if own, ok := a.level.(Certifier); ok {
		result, err := own.Certify(x)
		if !errors.Is(err, errors.ErrUnsupported) {
			return result, err
		}
	}
	return a.byMapping(x)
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
	if a.step != nil {
		return
	}
	a.step = NewProxStep(a.level)
	a.grad = NewVector(a.level)
	a.p = NewVector(a.level)
}
