package terms

import "math"

// Scalar is what a Penalty asks of one variable v, apart from its group. With
// u = v - Center, it is
//
//	L1 |u| + L2 u^2 / 2 + Slope u,   for Lower <= v <= Upper.
type Scalar struct {
	L1, L2, Slope, Center float64
	Lower, Upper          float64
}

// Value returns +Inf outside the bounds.
func (s *Scalar) Value(v float64) float64 {
	if !(s.Lower <= v && v <= s.Upper) {
		return math.Inf(1)
	}
	u := v - s.Center
	return s.L1*math.Abs(u) + u*(s.Slope+s.L2*u/2)
}

// Clamp returns the value within the bounds that is nearest v.
func (s *Scalar) Clamp(v float64) float64 {
	switch {
	case v < s.Lower:
		return s.Lower
	case v > s.Upper:
		return s.Upper
	}
	return v
}

// Minimum returns the best value of a variable that is now v, under a smooth part
// with the given slope and curvature there. Without any curvature it may be infinite.
func (s *Scalar) Minimum(v, slope, curvature float64) float64 {
	pull := Shrink(curvature*(v-s.Center)-slope-s.Slope, s.L1)
	if pull == 0 {
		return s.Clamp(s.Center)
	}
	return s.Clamp(s.Center + pull/(curvature+s.L2))
}

// Slopes returns the derivatives on either side of v, which are infinite beyond a bound.
func (s *Scalar) Slopes(v float64) (left, right float64) {
	smooth := s.Slope + s.L2*(v-s.Center)
	left, right = smooth-s.L1, smooth+s.L1
	switch {
	case v > s.Center:
		left = right
	case v < s.Center:
		right = left
	}
	if v <= s.Lower {
		left = math.Inf(-1)
	}
	if v >= s.Upper {
		right = math.Inf(1)
	}
	return left, right
}

// Violation returns the subgradient of least size at v, given the slope of the smooth
// part. It is 0 where the variable is at its best, and otherwise points uphill.
func (s *Scalar) Violation(v, slope float64) float64 {
	left, right := s.Slopes(v)
	switch {
	case slope+left > 0:
		return slope + left
	case slope+right < 0:
		return slope + right
	}
	return 0
}

// AtKink reports whether v is on a bound, or at the corner of |u|.
func (s *Scalar) AtKink(v float64) bool {
	return v <= s.Lower || v >= s.Upper || v == s.Center && s.L1 > 0
}

// Piece returns the ends of the smooth stretch that a move from v enters, upwards if
// direction is positive and otherwise downwards.
func (s *Scalar) Piece(v, direction float64) (from, to float64) {
	switch {
	case s.L1 == 0:
		return s.Lower, s.Upper
	case v > s.Center || v == s.Center && direction > 0:
		return max(s.Lower, s.Center), s.Upper
	}
	return s.Lower, min(s.Upper, s.Center)
}

// conjugate returns the most of v u - s(u) over u.
func (s *Scalar) conjugate(v float64) float64 {
	best := s.Minimum(s.Center, -v, 0)
	if math.IsInf(best, 0) {
		return math.Inf(1)
	}
	return v*best - s.Value(best)
}
