package newton

import (
	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// advance moves x along the way to s.next, and returns the step length. It also
// reports whether the model was so exact that no further step is worth a look.
func (s *solver) advance(x []float64, inner innerSolver) (t float64, final bool) {
	s.step, s.last = s.last, s.step
	step := &s.step
	step.d = linalg.Resize(step.d, len(x))
	floats.SubTo(step.d, s.next, x)
	step.q = s.local.change(step.q, step.d)
	onFace := s.staysOnFace(x)
	longest := 1.0
	if onFace {
		if s.onFace {
			s.conjugate()
		}
		longest = s.fitToFace()
	}
	s.line.Set(s.model, &s.fit, x, step.d, step.q)
	start := s.line.At(0)
	noise := s.local.slopeNoise(inner.size(step.d), step.q, &s.fit)
	if onFace && -start.Slope <= noise {
		return 0, true
	}
	if !linalg.IsFinite(start.Slope + start.Curvature) {
		return 0, true
	}
	end := s.line.Minimum(longest)
	if end.Step < 1 && !onFace && s.tiesWithWholeStep(end.Rise) {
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

// tiesWithWholeStep reports whether a step with the given rise gains only rounding, and
// the whole step loses no more than that.
func (s *solver) tiesWithWholeStep(rise float64) bool {
	return -rise <= s.line.Tie() && s.line.At(1).Rise <= s.line.Tie()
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
		scalar := p.At(j)
		endsInside := s.face.Lower[j] < to && to < s.face.Upper[j]
		if scalar.AtKink(x[j]) || !endsInside {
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
	own := linalg.Dot(s.face.Slope, s.step.d)
	added := beta * linalg.Dot(s.face.Slope, s.last.d)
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
