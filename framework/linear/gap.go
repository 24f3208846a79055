// Any u gives the lower bound
//
//	D(u) = -sum_i w_i loss*(u_i / w_i) - g*(-A'u)
//
// on F, where * is the conjugate, provided that u sums to 0 if there is an intercept.
// At the solution u is the slope of the loss. So the certificate takes that slope,
// makes it orthogonal to the columns that have no penalty, and scales it down until
// D is finite (Fercoq, Gramfort and Salmon, ICML 2015).

package linear

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// dual is the work space of the certificate.
type dual struct {
	firstSlope float64 // the size of the terms of the gradient, taken from x = 0
	squaresOfB float64
	exactFit   float64 // see Level.exactFit; 0 until it is needed

	pass        pass
	fenchelRows func(s *stretch)
	u           []float64 // that fenchelRows works on, times scale
	scale       float64
	isFalse     bool // Fenchel's inequality has been seen to fail

	v         []float64 // -A'u, scaled
	squares   []float64 // of the columns; nil until they are needed
	projector projector
	fall      float64 // of f, that the last projection promised
}

// Certify implements framework.Certifier with the relative duality gap. Its error
// wraps framework.Unbounded if x shows that the problem has no minimum.
func (l *Level) Certify(x []float64) (framework.Assessment, error) {
	l.lead(x)
	return l.certify(x, l.fit.Slope)
}

// CertifyBy is Certify with u in the place of the slope of the loss.
func (l *Level) CertifyBy(x, u []float64) (framework.Assessment, error) {
	l.moveTo(x, false)
	l.omitted = l.model.siftAt(l.gradient, u, x)
	l.isSloped = false
	return l.certify(x, u)
}

// certify takes A'u from l.gradient.
func (l *Level) certify(x, u []float64) (framework.Assessment, error) {
	f := l.fit.Value + l.term.Value(x)
	p := l.model.Term.Near(x)
	free := freeColumns(&p, x)
	var gap, size float64
	if len(free) > 0 {
		gap = l.projectedGap(&p, x, u, free, nil)
		size = max(math.Abs(f), l.exactFit())
	} else {
		gap = l.gap(&p, x, u, l.gradient, l.omitted)
		size = math.Abs(f)
	}
	if l.isRoundingBound(&p, x, gap, f) {
		gap = min(gap, l.polishedGap(&p, x, u))
	}
	if l.model.Intercept {
		gap += l.fit.interceptGain()
	}
	a := framework.Assessment{Objective: f}
	a.Certificate = framework.Certificate{Kind: "relative-duality-gap", Value: gap / cmp.Or(size, 1)}
	if !linalg.IsFinite(f) {
		a.Certificate.Value = f
	}
	if l.dual.isFalse {
		return a, fmt.Errorf("%w: the duality gap is negative, so the conjugate of the loss or of the term is wrong", framework.NumericalFailure)
	}
	return a, l.checkBounded(x, free)
}

// exactFit returns what F counts as at least, since without a penalty it may tend to 0,
// where no relative gap is small. It is a small share of f at z = 0, taken from the median
// row so that a few steep ones do not set it.
func (l *Level) exactFit() float64 {
	const share = 1e-8
	d, m := &l.dual, &l.model
	if d.exactFit == 0 {
		values := make([]float64, len(m.B))
		d.pass.run(m, func(s *stretch) {
			clear(s.z)
			s.value = s.of(values)
			s.eval(m, s.z)
		})
		values = slices.DeleteFunc(values, func(v float64) bool { return !(v > 0) })
		slices.Sort(values)
		if len(values) > 0 {
			median := values[(len(values)-1)/2]
			d.exactFit = share * float64(len(values)) * median
		}
	}
	return d.exactFit
}

// Confirm implements framework.Confirmer, for a level that embeds this one and reports
// another certificate. It is the gap or, if that is more, a hundredth of the
// share of the residual that the columns could still explain.
func (l *Level) Confirm(x []float64) (float64, error) {
	const allowance = 100
	l.dual.fall = 0
	a, err := l.Certify(x)
	gap := a.Certificate.Value
	if math.Abs(a.Objective) <= l.exactFit() {
		return gap, err
	}
	return max(gap, math.Sqrt(l.dual.fall/math.Abs(a.Objective))/allowance), err
}

// freeColumns lists the variables at which the dual point must have a gradient of
// exactly 0: those that nothing holds, and that are not resting on a bound.
func freeColumns(p *terms.Penalty, x []float64) (free []int) {
	if len(p.L1) == 1 && p.L1[0] > 0 {
		return nil
	}
	// A gradient of each sign finds the variables that are weightless on that side.
	open := make([]bool, len(x))
	for _, sign := range []float64{-1, 1} {
		p.Gauge(linalg.Filled(len(x), sign), func(j int) { open[j] = true })
	}
	for j, v := range x {
		s := p.At(j)
		if open[j] && !s.AtKink(v) {
			free = append(free, j)
		}
	}
	return free
}

// gap returns F - D at the remembered point x, given u and A'u. It is summed as the
// gaps in Fenchel's inequality for the loss and for g, in which F's large terms have
// cancelled. Where u is of no use, 0 takes its place.
func (l *Level) gap(p *terms.Penalty, x, u, atu []float64, lacking omitted) float64 {
	d := &l.dual
	d.v = linalg.Resize(d.v, len(x))
	floats.ScaleTo(d.v, -1, atu)
	usable := true
	norm := linalg.Norm(u)
	gauge := p.Gauge(atu, func(j int) {
		usable = usable && l.isRounding(j, atu[j], norm)
		d.v[j] = 0
	})
	gauge = max(gauge, lacking.gauge(p))
	scale := 0.0
	if usable {
		scale = 1 / max(1, gauge*(1+roundoff))
	}
	gap := l.gapAt(scale, x, u)
	if !linalg.IsFinite(gap) {
		gap = l.bestFiniteGap(scale, x, u)
	}
	// Far from the solution, a quadratic conjugate can make u worse than nothing.
	if gap > math.Abs(l.fit.Value) && len(p.L2) > 0 {
		gap = min(gap, l.gapAt(0, x, u))
	}
	return gap
}

// bestFiniteGap bisects for the scale, where the conjugates have limits that are not known.
func (l *Level) bestFiniteGap(tooLarge float64, x, u []float64) float64 {
	const mostLoss, leastLoss = 0.0, -52.0 // as powers of 2, of the share taken off the scale
	const resolution = 0.25                // of that power, at which the share is known to a fifth
	gap := l.gapAt(0, x, u)
	fails, works := leastLoss, mostLoss
	for works-fails > resolution {
		middle := (fails + works) / 2
		trial := l.gapAt(tooLarge*(1-math.Exp2(middle)), x, u)
		if linalg.IsFinite(trial) {
			works = middle
			gap = min(gap, trial)
		} else {
			fails = middle
		}
	}
	return gap
}

// gapAt returns the gap for scale times u.
func (l *Level) gapAt(scale float64, x, u []float64) float64 {
	d, g := &l.dual, l.model.Term
	d.v = linalg.Resize(d.v, len(x)) // At scale 0 it need not have been set.
	floats.ScaleTo(l.trial, scale, d.v)
	value := g.Value(x)
	inner := linalg.Dot(x, l.trial)
	ofTerm := value + g.Conjugate(l.trial) - inner
	if !linalg.IsFinite(ofTerm) {
		return math.Inf(1)
	}
	if d.fenchelRows == nil {
		d.fenchelRows = l.fenchel
	}
	d.u, d.scale = u, scale
	ofLoss := d.pass.run(&l.model, d.fenchelRows)
	// Neither part can be negative, so one that is shows a mistake in a conjugate.
	if isClearlyNegative(ofLoss.value, ofLoss.size) || isClearlyNegative(ofTerm, math.Abs(value)+math.Abs(inner)) {
		d.isFalse = true
	}
	return max(0, ofTerm) + max(0, ofLoss.value)
}

// isClearlyNegative reports whether a sum is further under 0 than the rounding of terms
// of the given size could put it.
func isClearlyNegative(sum, size float64) bool {
	const beyondRounding = 1e-7
	return sum < -beyondRounding*size
}

// fenchel sums w (loss(z) + loss*(u/w) - z u/w), and the sizes of those terms.
func (l *Level) fenchel(s *stretch) {
	m := &l.model
	z := s.of(l.fit.Z)
	u := floats.ScaleTo(s.z, l.dual.scale, s.of(l.dual.u))
	if m.IsPlain() { // It is a square, which keeps every digit.
		floats.Sub(u, s.of(l.fit.Slope))
		s.sums.value += linalg.Dot(u, u) / 2
		return
	}
	s.unweigh(m, u)
	b := s.of(m.B)
	m.Loss.Eval(s.value, s.slope, s.curvature, z, b)
	conjugate, size := s.slope, s.curvature // The derivatives are not needed, so their room is free.
	m.Loss.Conjugate(conjugate, u, b)
	for i, v := range u {
		size[i] = math.Abs(s.value[i]) + math.Abs(v*z[i]) + math.Abs(v*b[i])
		s.value[i] += conjugate[i] - v*z[i]
	}
	s.weigh(m, s.value)
	s.weigh(m, size)
	s.sums.value += floats.Sum(s.value)
	s.sums.size += floats.Sum(size)
}

// orthogonal is the cosine that counts as 0.
const orthogonal = 1e-11

// isRounding reports whether the product of column j with a vector of the given norm is
// 0 to within its error.
func (l *Level) isRounding(j int, product, norm float64) bool {
	d := &l.dual
	if d.squares == nil {
		_, d.squares = linalg.ColumnMoments(l.model.A)
	}
	return math.Abs(product) <= orthogonal*math.Sqrt(d.squares[j])*norm
}

// checkBounded looks along the unpenalised part of x for a loss that falls for ever
// in every row, as when two classes can be separated.
func (l *Level) checkBounded(x []float64, free []int) error {
	m := &l.model
	loss, ok := m.Loss.(Receder)
	if !ok || len(free) == 0 {
		return nil
	}
	ray := make([]float64, len(x))
	z := make([]float64, len(m.B))
	for _, j := range free {
		ray[j] = x[j]
	}
	far := floats.ScaleTo(make([]float64, len(x)), 1/epsilon, ray)
	if !linalg.IsFinite(m.Term.Value(far)) {
		return nil
	}
	m.A.MulVec(z, ray)
	for i, v := range z {
		if counts(m.Weights, i) && !loss.Recedes(v+l.fit.Intercept, m.B[i]) {
			return nil
		}
	}
	return fmt.Errorf("%w: the columns without a penalty separate the classes, so the loss falls for ever and no coefficients are best; "+
		"penalise those columns", framework.Unbounded)
}
