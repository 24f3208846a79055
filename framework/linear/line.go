package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Line is the objective of a model along x + t d. Once it is set, a value of t costs
// no product with A. The zero value works, and keeps its memory.
type Line struct {
	model   *Model
	fit     *Fit
	penalty terms.Penalty
	x, d, q []float64
	trial   []float64

	// The derivatives of f at 0.
	slope, curvature float64
}

// Point is the objective at one place on a Line.
type Point struct {
	// Step is t, and Rise is F there less F at 0.
	Step, Rise float64
	// Slope is that from the left, or at 0 from the right.
	Slope, Curvature float64
}

// Set keeps its arguments. fit is at x, and q is the change of its Z for a step of 1.
func (l *Line) Set(m *Model, fit *Fit, x, d, q []float64) {
	l.model, l.fit = m, fit
	l.x, l.d, l.q = x, d, q
	l.penalty = m.Term.Near(x)
	l.slope = linalg.Dot(fit.Slope, q)
	l.curvature = WeightedDot(fit.Curvature, q, q)
}

// WeightedDot returns the sum of w u v. A nil w is ones.
func WeightedDot(w, u, v []float64) (sum float64) {
	if w == nil {
		return linalg.Dot(u, v)
	}
	var buffer [256]float64
	for from := 0; from < len(u); from += len(buffer) {
		to := min(from+len(buffer), len(u))
		weighted := floats.MulTo(buffer[:to-from], w[from:to], u[from:to])
		sum += linalg.Dot(weighted, v[from:to])
	}
	return sum
}

// At returns the objective at t.
func (l *Line) At(t float64) Point {
	p := l.termAt(t)
	slope := l.slope + t*l.curvature
	curvature := l.curvature
	rise := t * (l.slope + slope) / 2
	if !l.model.IsQuadratic() && t != 0 {
		var value float64
		value, slope, curvature = l.fit.along(l.model, l.q, t)
		rise = t * (l.slope + slope) / 2
		if disagree(value-l.fit.Value, rise, l.fit.noise) {
			rise = value - l.fit.Value
		}
	}
	p.Rise += rise
	p.Slope += slope
	p.Curvature += curvature
	return p
}

// disagree compares a difference of two values, which have the given rounding error, with
// an estimate from derivatives. The estimate keeps its digits however short the step, so it
// is the better one unless they disagree.
func disagree(difference, estimate, noise float64) bool {
	const margin = 1000
	return !(math.Abs(difference-estimate) <= margin*noise)
}

// termAt is At for g alone.
func (l *Line) termAt(t float64) Point {
	p := Point{Step: t}
	g := l.model.Term
	p.Rise, p.Slope, p.Curvature = l.penalty.Along(l.x, l.d, t)
	if _, exact := g.(terms.Penalty); exact || t == 0 {
		return p
	}
	l.trial = linalg.Resize(l.trial, len(l.x))
	floats.AddScaledTo(l.trial, l.x, t, l.d)
	before := g.Value(l.x)
	rise := g.Value(l.trial) - before
	if disagree(rise, p.Rise, epsilon*math.Abs(before)) {
		near := g.Near(l.trial)
		_, p.Slope, p.Curvature = near.Along(l.x, l.d, t)
		p.Rise = rise
		l.penalty = g.Near(l.x)
	}
	return p
}

// Tie returns the rise that is lost in the rounding of F.
func (l *Line) Tie() float64 { return roundoff * math.Abs(l.fit.Value+l.model.Term.Value(l.x)) }

// WholeOrBest returns the step 1 if that does not raise F, since a coarse answer's zeros
// are exact only there, and otherwise the best shorter one.
func (l *Line) WholeOrBest() float64 {
	if l.At(1).Rise <= l.Tie() {
		return 1
	}
	return l.Minimum(1).Step
}

// Minimum returns a point near the best with a step of at most longest, which is 1 or
// more. A step of 1 or of longest is preferred, since only there do variables land
// exactly on their kinks. The step is 0 if the line does not descend.
func (l *Line) Minimum(longest float64) Point {
	const (
		trials = 60
		// The shares of the first slope that count as level, at 1 and elsewhere.
		nearlyLevel, level = 0.1, 0.01
		// A bracket this narrow holds a kink.
		narrow = 1e-3
	)
	best := l.At(0)
	first := best.Slope
	if !(first < 0) {
		return best
	}
	b := bracket{low: 0, high: math.Inf(1)}
	t := 1.0
	enough := nearlyLevel
	for range trials {
		p := l.At(t)
		if !linalg.IsFinite(p.Rise) || math.IsNaN(p.Slope) {
			p.Rise, p.Slope = math.Inf(1), math.Inf(1)
		}
		if p.Rise < best.Rise {
			best = p
		}
		isLevel := math.Abs(p.Slope) <= -enough*first
		fallsAtTheEnd := p.Slope < 0 && t == longest
		if p.Rise < 0 && (isLevel || fallsAtTheEnd) {
			return p
		}
		next := b.narrow(t, p.Slope, p.Curvature)
		t = min(next, longest)
		enough = level
		if l.model.IsQuadratic() && math.IsInf(b.high, 1) && p.Curvature > 0 {
			t = min(p.Step-p.Slope/p.Curvature, longest) // Its Newton step can be trusted at any length.
		}
		if b.high-b.low <= narrow*b.low {
			break
		}
	}
	return best
}
