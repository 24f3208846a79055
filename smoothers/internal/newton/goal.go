package newton

import "github.com/magma-opt/magma/framework/linalg"

// goal says when a call has done enough.
type goal struct {
	violation float64
	// surprised says that the last step was far longer than the model had it. A small
	// violation may then still hide a large error.
	surprised bool
}

func (g goal) isMet(violation, slack float64) bool {
	return violation <= slack || violation <= g.violation && !g.surprised
}

// goalFrom returns the goal of a call that starts with the given violation. Steps by a
// Gram matrix converge so fast that a few more are cheaper than another cycle.
func (s *solver) goalFrom(violation float64, inner innerSolver) goal {
	const byGram, piecewiseQuadratic = 1e-6, 1e-11
	switch {
	case inner == &s.sweeps:
		return goal{violation: s.Tolerance * violation}
	case s.model.IsQuadratic():
		return goal{} // A further step is only taken if rounding has spoilt the first.
	case s.local.band > 0:
		return goal{violation: piecewiseQuadratic * violation}
	}
	return goal{violation: byGram * violation}
}

// slack returns the violation that the coarse model is content with. But once there are
// few curved rows for each column in use, a rough answer leaves the next Hessian
// singular, and steps then add rows one by one, as the simplex method does.
func (s *solver) slack(x []float64) float64 {
	const fewRows, stricter = 5, 10
	if s.local.band > 0 && linalg.Nonzeros(s.local.curvature) < fewRows*linalg.Nonzeros(x) {
		return s.model.Slack / stricter
	}
	return s.model.Slack
}

// forcing returns the share of the violation that the inner solver may leave.
func (s *solver) forcing(violation float64, stop goal, inner innerSolver) float64 {
	const byGram, bySweeps = 0.01, 0.1
	quadratic := s.model.IsQuadratic()
	switch {
	case inner == &s.sweeps && quadratic:
		return s.Tolerance
	case inner == &s.sweeps:
		return max(bySweeps, stop.violation/violation/2)
	case quadratic:
		return 0
	}
	return byGram * s.local.relative(violation)
}
