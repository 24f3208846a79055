package framework

// Work is counted and never timed, so that a run repeats exactly, and a model is judged alike
// in any language. A step of a smoother or a solver counts in proportion to its level's size.

const (
	// visitWork is the plain steps that centring a model and a line search are worth.
	visitWork = 3
	// A plain step evaluates f at two points, unless f is quadratic.
	evaluationsAStep = 2
)

// work returns the plain steps on this stage that its cycles so far are worth.
func (s *stage) work() float64 {
	return s.sweeps() + float64(s.evaluations())/evaluationsAStep
}

// sweeps returns the effort from this stage down, in passes over its level. Under a
// Metered model the evaluations stand for the effort on the coarse levels.
func (s *stage) sweeps() float64 {
	effort := s.effort
	for under := s.next; under != nil && s.evaluations() == 0; under = under.next {
		effort += under.effort
	}
	return effort / float64(s.level.Dim())
}

// evaluations returns those of the model, or 0 if it is not Metered.
func (s *stage) evaluations() int {
	if model, ok := s.coarse.(Metered); ok {
		return model.Evaluations()
	}
	return 0
}

// work returns Result.Work.
func (m *monitor) work() float64 {
	work := float64(m.done)
	if !IsQuadratic(m.level) {
		work *= evaluationsAStep
	}
	if m.finest != nil {
		work += m.finest.sweeps() + float64(m.finest.evaluations())
	}
	return work
}
