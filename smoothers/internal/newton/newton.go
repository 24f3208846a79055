package newton

import (
	"cmp"
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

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
	o.Steps, o.Sweeps, o.Tolerance = cmp.Or(o.Steps, 100), cmp.Or(o.Sweeps, 1000), cmp.Or(o.Tolerance, 0.01)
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
	s.onFace, s.sweeps.left = false, s.Sweeps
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
		if !(violation > 0) || steps > 0 && violation <= max(goal, s.slack(x)) {
			break
		}
		s.damping.apply(&s.local, s.fit.Slope, violation)
		s.next = append(s.next[:0], x...)
		steps++
		inner.minimise(ctx, &s.local, s.next, s.forcing(violation, goal, inner))
		t, final := s.advance(x, inner)
		if t == 0 && !followsPath || final {
			break
		}
		s.damping.learn(t)
	}
	return steps, nil
}

// approximate sets the quadratic model and the face at x.
func (s *solver) approximate(x []float64) (followsPath bool) {
	q := &s.local
	q.model, q.penalty = s.model, s.model.Term.Near(x)
	followsPath = q.setRows(&s.fit)
	q.grad = linalg.Resize(q.grad, len(x))
	s.model.A.MulTransVec(q.grad, q.slope)
	s.face.Set(&q.penalty, x, q.grad)
	return followsPath
}

// advance moves x along the way to s.next, and returns the step length. It also
// reports whether the model was so exact that no further step is worth a look.
func (s *solver) advance(x []float64, inner innerSolver) (t float64, final bool) {
	s.step, s.last = s.last, s.step
	step := &s.step
	step.d = floats.SubTo(linalg.Resize(step.d, len(x)), s.next, x)
	step.q = s.local.change(step.q, step.d)
	onFace, longest := s.staysOnFace(x), 1.0
	if onFace {
		if s.onFace {
			s.conjugate()
		}
		longest = s.fitToFace()
	}
	s.line.Set(s.model, &s.fit, x, step.d, step.q)
	start := s.line.At(0)
	if -start.Slope <= s.local.slopeNoise(inner.size(step.d), step.q, &s.fit) && onFace {
		return 0, true
	}
	if !linalg.IsFinite(start.Slope + start.Curvature) {
		return 0, true
	}
	end := s.line.Minimum(longest)
	if end.Step < 1 && !onFace && -end.Rise <= s.line.Tie() && s.line.At(1).Rise <= s.line.Tie() {
		end.Step = 1 // Nothing is lost, and variables that are all but 0 become so.
	}
	s.move(x, end.Step, onFace)
	// Under Squares the model is f itself, unless rounding has hidden its curvature.
	final = s.model.IsQuadratic() && end.Step == 1 && inner.wasExact()
	s.onFace = onFace && end.Step < longest
	if !final {
		linalg.Axpy(s.fit.Z, end.Step, step.q)
		s.fit.Update(s.model)
	}
	return end.Step, final
}

func (s *solver) move(x []float64, t float64, onFace bool) {
	switch {
	case onFace:
		s.face.Move(x, t, s.step.d)
	case t == 1:
		copy(x, s.next)
	default:
		linalg.Axpy(x, t, s.step.d)
		s.local.penalty.Prox(x, x, 0) // Rounding must not cross a bound.
	}
}

// staysOnFace reports whether the way from x to s.next meets no kink and leaves none.
func (s *solver) staysOnFace(x []float64) bool {
	p := &s.local.penalty
	for j, to := range s.next {
		if to == x[j] {
			continue
		}
		if scalar := p.At(j); scalar.AtKink(x[j]) || !(s.face.Lower[j] < to && to < s.face.Upper[j]) {
			return false
		}
	}
	return len(p.Groups) == 0
}

// conjugate adds to the step the multiple of the last one that keeps what that gained.
func (s *solver) conjugate() {
	inner := func(u, v direction) float64 {
		return linear.WeightedDot(s.fit.Curvature, u.q, v.q) + linear.WeightedDot(s.face.Curvature, u.d, v.d)
	}
	beta := -inner(s.step, s.last) / inner(s.last, s.last)
	// If the last search stopped short of its minimum, that multiple may undo the descent.
	own, added := linalg.Dot(s.face.Slope, s.step.d), beta*linalg.Dot(s.face.Slope, s.last.d)
	if added < -own/2 {
		linalg.Axpy(s.step.d, beta, s.last.d)
		linalg.Axpy(s.step.q, beta, s.last.q)
	}
}

// fitToFace returns the longest step on the face, and shortens the direction if that is under 1.
func (s *solver) fitToFace() float64 {
	reach := s.face.Reach(s.step.d)
	switch {
	case reach >= 1 && s.model.IsQuadratic():
		return reach
	case reach >= 1: // Another loss may flatten out for ever.
		const farthest = 1e3
		return min(reach, farthest)
	}
	floats.Scale(reach, s.step.d)
	floats.Scale(reach, s.step.q)
	return 1
}
