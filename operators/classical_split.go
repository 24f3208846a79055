// The first pass of Ruge and Stueben's coarsening: keep the variable on which most
// others depend, interpolate those, and repeat.

package operators

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	// usualStrength is the customary fraction of its strongest coupling from which a
	// variable depends on a neighbour.
	usualStrength = 0.25
	// A variable whose couplings sum to under this share of its diagonal depends on
	// none: a smoother settles it.
	negligiblePull = 0.2
)

// strength tells which couplings are strong. Only a negative one draws two
// variables together, and only if they are of one kind.
type strength struct {
	q     *linalg.Sparse
	kinds []int32
	least []float64 // the size of a strong coupling in each row; +Inf if it has none
}

func newStrength(q *linalg.Sparse, kinds []int32, fraction float64) *strength {
	s := &strength{q: q, kinds: kinds, least: make([]float64, q.Cols)}
	for i := range s.least {
		var own, pull, strongest float64
		near, values := q.Column(i)
		for k, j := range near {
			switch v := values[k]; {
			case int(j) == i:
				own = v
			case v < 0 && kinds[j] == kinds[i]:
				pull -= v
				strongest = max(strongest, -v)
			}
		}
		s.least[i] = math.Inf(1)
		if own > 0 && pull > negligiblePull*own {
			s.least[i] = fraction * strongest
		}
	}
	return s
}

// dependsOn reports whether the given coupling of i to j is strong for i.
func (s *strength) dependsOn(i, j int32, coupling float64) bool {
	return -coupling >= s.least[i] && s.kinds[i] == s.kinds[j]
}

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
		worth := int32(0)
		near, values := s.q.Column(int(i))
		for k, j := range near {
			if s.dependsOn(j, i, values[k]) {
				worth++
			}
		}
		candidates.insert(i, worth)
	}
	// decide also changes the worth of the variables that i depends on.
	decide := func(i int32, r role, change int32) {
		roles[i] = r
		candidates.remove(i)
		near, values := s.q.Column(int(i))
		for k, j := range near {
			if roles[j] == undecided && s.dependsOn(i, j, values[k]) {
				candidates.remove(j)
				candidates.insert(j, candidates.items[j].worth+change)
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

// ranking holds variables in one queue for each worth. Taking the longest waiting
// first grows a regular pattern on a regular grid.
type ranking struct {
	items  []rankedItem
	queues []queue
}

type rankedItem struct{ worth, before, after int32 }

type queue struct{ first, last int32 }

const none = -1

func newRanking(n int) *ranking { return &ranking{items: make([]rankedItem, n)} }

func (r *ranking) insert(i, worth int32) {
	worth = max(worth, 0) // It could be less only if the graph were not symmetric.
	for int(worth) >= len(r.queues) {
		r.queues = append(r.queues, queue{first: none, last: none})
	}
	q := &r.queues[worth]
	r.items[i] = rankedItem{worth: worth, before: q.last, after: none}
	if q.last == none {
		q.first = i
	} else {
		r.items[q.last].after = i
	}
	q.last = i
}

func (r *ranking) remove(i int32) {
	item := r.items[i]
	if item.before == none {
		r.queues[item.worth].first = item.after
	} else {
		r.items[item.before].after = item.after
	}
	if item.after == none {
		r.queues[item.worth].last = item.before
	} else {
		r.items[item.after].before = item.before
	}
}

// best returns a variable of the greatest worth, or none.
func (r *ranking) best() int32 {
	for len(r.queues) > 0 {
		top := len(r.queues) - 1
		if r.queues[top].first != none {
			return r.queues[top].first
		}
		r.queues = r.queues[:top]
	}
	return none
}
