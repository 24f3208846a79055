package newton

import (
	"cmp"
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
)

// Options have defaults at their zero values.
type Options struct {
	Inner Inner
	// Steps and Sweeps are the most in one call.
	Steps, Sweeps int
	// Tolerance is the share of its first violation at which a call by sweeps ends.
	Tolerance float64
}

// New returns the method on l.
func New(l framework.Level, o Options) (framework.Step, error) {
	m, err := linear.Of(l)
	switch {
	case err != nil:
		return nil, err
	case m.Complete != nil:
		return nil, errors.New("it needs a level whose variables are all columns, such as a support level")
	case o.Inner == ByGram && len(m.Term.Near(make([]float64, l.Dim())).Groups) > 0:
		return nil, errors.New("an active set takes no groups; coordinate-descent and auto do")
	}
	const defaultSteps, defaultSweeps, defaultTolerance = 100, 1000, 0.01
	o.Steps = cmp.Or(o.Steps, defaultSteps)
	o.Sweeps = cmp.Or(o.Sweeps, defaultSweeps)
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	s := &solver{Options: o, level: l, damping: damping{caution: 1}}
	return s.solve, nil
}

type solver struct {
	Options
	level framework.Level
	model *linear.Model

	gram    gramSolver
	sweeps  sweepSolver
	damping damping
	local   quadratic
	passes  float64 // that sweeps have taken, or would have

	fit  linear.Fit
	face terms.Face
	line linear.Line

	next       []float64
	step, last direction
	onFace     bool // the last step stayed on its face
}

// direction is a change of x, with the change of the fitted values.
type direction struct{ d, q []float64 }

// solve is the framework.Step. It counts the Newton steps.
func (s *solver) solve(ctx context.Context, x []float64) (steps int, err error) {
	s.model, err = linear.Of(s.level)
	if err != nil {
		return 0, err
	}
	s.fit.At(s.model, x)
	s.onFace = false
	s.sweeps.left = s.Sweeps
	s.damping.squares = nil
	first := 0.0
	for steps < s.Steps && s.sweeps.left > 0 && ctx.Err() == nil {
		followsPath := s.approximate(x)
		violation := linalg.MaxNorm(s.face.Slope)
		inner := s.choose(x)
		if steps == 0 {
			first = violation
		}
		goal := s.share(inner) * first
		isMet := steps > 0 && violation <= max(goal, s.slack(x))
		if isMet || !(violation > 0) {
			break
		}
		s.damping.apply(&s.local, s.fit.Slope, violation)
		s.next = append(s.next[:0], x...)
		steps++
		inner.minimise(ctx, &s.local, s.next, s.forcing(violation, goal, inner))
		t, final := s.advance(x, inner)
		isStuck := t == 0 && !followsPath
		if isStuck || final {
			break
		}
		s.damping.learn(t)
	}
	return steps, nil
}

// approximate sets the quadratic model and the face at x.
func (s *solver) approximate(x []float64) (followsPath bool) {
	q := &s.local
	q.model = s.model
	q.penalty = s.model.Term.Near(x)
	followsPath = q.setRows(&s.fit)
	q.grad = linalg.Resize(q.grad, len(x))
	s.model.A.MulTransVec(q.grad, q.slope)
	s.face.Set(&q.penalty, x, q.grad)
	return followsPath
}
