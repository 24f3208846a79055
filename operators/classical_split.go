// The first pass of Ruge and Stueben's coarsening: keep the variable on which most
// others depend, interpolate those, and repeat.

package operators

import "math"

type role uint8

const (
	undecided role = iota
	kept
	interpolated
)

// split gives each variable its role. The worth of keeping one is the number of
// undecided variables that depend on it, plus twice that of interpolated ones.
func split(s *strength) []role {
	roles := make([]role, s.q.Cols)
	candidates := newRanking(len(roles))
	for i := range int32(len(roles)) {
		if math.IsInf(s.least[i], 1) {
			roles[i] = interpolated // from nothing
			continue
		}
		candidates.insert(i, s.dependents(i))
	}
	// decide also changes the worth of the variables that i depends on.
	decide := func(i int32, r role, change int32) {
		roles[i] = r
		candidates.remove(i)
		near, values := s.q.Column(int(i))
		for k, j := range near {
			if roles[j] == undecided && s.dependsOn(i, j, values[k]) {
				candidates.add(j, change)
			}
		}
	}
	for i := candidates.best(); i != none; i = candidates.best() {
		decide(i, kept, -1)
		near, values := s.q.Column(int(i))
		for k, j := range near {
			if roles[j] == undecided && s.dependsOn(j, i, values[k]) {
				decide(j, interpolated, +1)
			}
		}
	}
	return roles
}

// dependents counts the variables that depend on i.
func (s *strength) dependents(i int32) (count int32) {
	near, values := s.q.Column(int(i))
	for k, j := range near {
		if s.dependsOn(j, i, values[k]) {
			count++
		}
	}
	return count
}
