package operators

import (
	"fmt"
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

func checkStrength(operator string, fraction float64) error {
	if !(fraction >= 0 && fraction <= 1) {
		return fmt.Errorf("the strength of %s is %v; it must be between 0 and 1", operator, fraction)
	}
	return nil
}

// pulls sums up one row. Only a negative coupling draws two variables together, and
// only if they are of one kind.
type pulls struct{ diagonal, total, strongest float64 }

// pullsOn reads row i of q. Nil kinds are all alike.
func pullsOn(q *linalg.Sparse, i int, kinds []int32) (p pulls) {
	near, values := q.Column(i)
	for k, j := range near {
		v := values[k]
		switch {
		case int(j) == i:
			p.diagonal = v
		case v < 0 && (kinds == nil || kinds[j] == kinds[i]):
			p.total -= v
			p.strongest = max(p.strongest, -v)
		}
	}
	return p
}

// matter reports whether the pulls are too large to leave to a smoother.
func (p pulls) matter() bool { return p.total > negligiblePull*p.diagonal }

// strength tells which couplings are strong.
type strength struct {
	q     *linalg.Sparse
	kinds []int32
	least []float64 // the size of a strong coupling in each row; +Inf if it has none
}

func newStrength(q *linalg.Sparse, kinds []int32, fraction float64) *strength {
	s := &strength{q: q, kinds: kinds, least: make([]float64, q.Cols)}
	for i := range s.least {
		p := pullsOn(q, i, kinds)
		s.least[i] = math.Inf(1)
		if p.diagonal > 0 && p.matter() {
			s.least[i] = fraction * p.strongest
		}
	}
	return s
}

// dependsOn reports whether the given coupling of i to j is strong for i.
func (s *strength) dependsOn(i, j int32, coupling float64) bool {
	return -coupling >= s.least[i] && s.kinds[i] == s.kinds[j]
}
