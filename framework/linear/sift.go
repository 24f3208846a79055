// A column at 0 matters to a sparse solver only if its gradient is large beside its
// penalty. So a linalg.Sifter is asked for just those, and for a bound on the rest. The
// dual point is scaled until that bound is feasible, which keeps the gap a proof.

package linear

import (
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// omitted describes the entries that a gradient lacks. The zero value is none.
type omitted struct {
	// Entry j would have a magnitude of at most bound times unit[j], or any if it is
	// positive and onlyNegative is set.
	bound        float64
	unit         terms.Each
	onlyNegative bool
}

func (o omitted) isAny() bool { return o.unit != nil }

// gauge returns the factor by which the gradient must be divided for no omitted
// entry to violate its optimality condition under p. It is +Inf if that is not known.
func (o omitted) gauge(p *terms.Penalty) (gauge float64) {
	if !o.isAny() {
		return 0
	}
	lacksSign := o.onlyNegative && len(p.Lower) == 0
	if !holdsAtZero(p) || lacksSign || len(p.L1) != len(o.unit) {
		return math.Inf(1)
	}
	for j, unit := range o.unit {
		switch {
		case unit == 0:
		case p.L1[j] == 0:
			return math.Inf(1)
		default:
			gauge = max(gauge, o.bound*unit/p.L1[j])
		}
	}
	return gauge
}

// holdsAtZero reports whether each variable stays at 0 while its gradient is within its L1.
func holdsAtZero(p *terms.Penalty) bool {
	others := len(p.Groups) + len(p.Slope) + len(p.Center) + len(p.Upper)
	lowerIsZeroOrNone := len(p.Lower) == 0 || slices.Equal(p.Lower, terms.Each{0})
	return others == 0 && linalg.MaxNorm(p.L1) > 0 && lowerIsZeroOrNone
}

// sifter returns the matrix as a Sifter, if it is one and the term allows its use.
func (m *Model) sifter() (linalg.Sifter, bool) {
	sifter, sifts := linalg.AsSifter(m.A)
	p, isPenalty := m.Term.(terms.Penalty)
	return sifter, sifts && isPenalty && holdsAtZero(&p)
}

// sieve asks for the given columns, those without a penalty, and as many others as a
// support level may take in.
func (m *Model) sieve(used []int) linalg.Sieve {
	// A middle level has up to 8.5 sqrt(n) columns and 7.5 for each row, or three for each in use.
	const perRoot, perRow, perUsed, fewest = 9, 8, 3, 128
	rows, n := m.A.Dims()
	p := m.Term.(terms.Penalty)
	s := linalg.Sieve{Keep: slices.Clone(used), OnlyNegative: len(p.Lower) > 0}
	middle := min(perRoot*int(math.Sqrt(float64(n))), perRow*rows)
	s.Count = max(fewest, middle, perUsed*len(used))
	if len(p.L1) == 1 {
		return s
	}
	s.Unit = p.L1
	for j, weight := range p.L1 {
		if weight == 0 {
			s.Keep = append(s.Keep, j)
		}
	}
	slices.Sort(s.Keep)
	s.Keep = slices.Compact(s.Keep)
	return s
}

// sift sets each dst[k] to A' v[k], perhaps without the small entries outside used.
func (m *Model) sift(dst, v [][]float64, used []int) []omitted {
	// Beyond this share of the columns, their numbers cost more than the zeros save.
	const mostUsed = 8
	lacking := make([]omitted, len(v))
	sifter, sifts := m.sifter()
	_, n := m.A.Dims()
	if !sifts || len(used) > n/mostUsed {
		linalg.MulTransVecs(dst, m.A, v)
		return lacking
	}
	s := m.sieve(used)
	unit := terms.Each{1}
	if s.Unit != nil {
		unit = s.Unit
	}
	rests := sifter.Sift(dst, v, s)
	for k, rest := range rests {
		lacking[k] = omitted{bound: rest, unit: unit, onlyNegative: s.OnlyNegative}
	}
	return lacking
}

// siftAt is sift for one vector, and the columns that x uses.
func (m *Model) siftAt(dst, v, x []float64) omitted {
	if _, sifts := m.sifter(); !sifts {
		m.A.MulTransVec(dst, v)
		return omitted{}
	}
	var used []int
	for j, value := range x {
		if value != 0 {
			used = append(used, j)
		}
	}
	return m.sift([][]float64{dst}, [][]float64{v}, used)[0]
}

// Leading sets dst to the gradient of f at x, whose fit is given. If A is a
// linalg.Sifter, an entry may be left at 0 where x is 0 and many others have higher scores.
func (m *Model) Leading(dst []float64, fit *Fit, x []float64) {
	fit.omitted = m.siftAt(dst, fit.Slope, x)
}

// LeadingEach is Leading for several points, which are 0 but in the used columns. It
// reads A once for all.
func (m *Model) LeadingEach(dst [][]float64, fits []*Fit, used []int) {
	slopes := make([][]float64, len(fits))
	for k, fit := range fits {
		slopes[k] = fit.Slope
	}
	lacking := m.sift(dst, slopes, used)
	for k, fit := range fits {
		fit.omitted = lacking[k]
	}
}

// Leading is Model.Leading, with the fit that the level remembers.
func (l *Level) Leading(grad, x []float64) {
	l.lead(x)
	copy(grad, l.gradient)
}

// lead brings the fit to x, and as much of the gradient as a certificate needs.
func (l *Level) lead(x []float64) {
	m := &l.model
	if _, sifts := m.sifter(); !sifts {
		l.moveTo(x, true)
		return
	}
	l.moveTo(x, false)
	p := m.Term.Near(x)
	if !l.isSloped || math.IsInf(l.omitted.gauge(&p), 1) {
		l.omitted = m.siftAt(l.gradient, l.fit.Slope, x)
		l.isSloped = true
	}
}
