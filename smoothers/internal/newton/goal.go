package newton

import "github.com/magma-opt/magma/framework/linalg"

// share returns the part of its first violation that a call may leave. Steps by a Gram
// matrix converge so fast that a few more are cheaper than another cycle.
func (s *solver) share(inner innerSolver) float64 {
	const (
		byGram             = 1e-6
		piecewiseQuadratic = 1e-11 // Once the pieces are right, one step is exact.
	)
	switch {
	case inner == &s.sweeps:
		return s.Tolerance
	case s.model.IsQuadratic():
		return 0 // A further step is only taken if rounding has spoilt the first.
	case s.local.band > 0:
		return piecewiseQuadratic
	}
	return byGram
}

// slack returns the violation that the coarse model is content with. But once there are
// few curved rows for each column in use, a rough answer leaves the next Hessian
// singular, and steps then add rows one by one, as the simplex method does.
func (s *solver) slack(x []float64) float64 {
	const (
		fewRows  = 5 // for each column in use
		stricter = 10
	)
	if s.local.band > 0 && linalg.Nonzeros(s.local.curvature) < fewRows*linalg.Nonzeros(x) {
		return s.model.Slack / stricter
	}
	return s.model.Slack
}

// forcing returns the share of the violation that the inner solver may leave.
func (s *solver) forcing(violation, goal float64, inner innerSolver) float64 {
	const byGram, bySweeps = 0.01, 0.1
	quadratic := s.model.IsQuadratic()
	switch {
	case inner == &s.sweeps && quadratic:
		return s.Tolerance
	case inner == &s.sweeps:
		return max(bySweeps, goal/violation/2)
	case quadratic:
		return 0
	}
	return byGram * s.local.relative(violation)
}
