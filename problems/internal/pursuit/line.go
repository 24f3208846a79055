package pursuit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// line is the penalised solution at t times its lambda, for as long as no sign changes:
//
//	x(t) = end + t (x - end)      r(t) = rest + t slack
//
// At t = 0 it is the least squares of the columns in use, on the rows that have no e.
// So rest and slack are orthogonal, and |r(t)|^2 = |rest|^2 + t^2 |slack|^2.
type line struct {
	*data
	face        *face
	lambda      float64
	x, end      []float64
	rest, slack []float64
	// inside has a 1 for each row without an e and otherwise a 0, or is the Weights.
	inside []float64
}

// newLine returns the line through the solution x, and sets f to its face.
func newLine(ctx context.Context, d *data, f *face, x []float64, lambda float64) *line {
	l := &line{data: d, face: f, lambda: lambda, x: x, end: slices.Clone(x), slack: d.residual(x), inside: d.Weights}
	if d.Errors {
		l.inside = linalg.Filled(len(d.B), 1)
		for i, r := range l.slack {
			if math.Abs(r) > lambda {
				l.slack[i], l.inside[i] = math.Copysign(lambda, r), 0
			}
		}
	}
	f.set(d.A, l.inside, x)
	l.rest = slices.Clone(l.slack)
	f.fit(ctx, l.end, l.rest, epsilon*d.lengthB)
	if d.Errors {
		floats.Mul(l.rest, l.inside)
	}
	floats.Sub(l.slack, l.rest)
	return l
}

// fallsShort reports whether even the end of the line has a residual over E.
func (l *line) fallsShort() bool {
	return l.length(l.rest) > l.Residual+l.allowance(l.noise(l.end))
}

// crossing returns the t at which the residual is E, or 0 if there is none above 0.
func (l *line) crossing() float64 {
	aim, rest := l.aim(l.x), l.length(l.rest)
	if aim <= rest {
		return 0
	}
	return math.Sqrt(aim-rest) * math.Sqrt(aim+rest) / l.length(l.slack)
}

// point returns the point at t. Many variables may reach 0 together at the end, and
// rounding leaves them near it. They are dropped, if the others can do without them.
func (l *line) point(ctx context.Context, t float64) point {
	const (
		speck = 1e-10 // of b, that a column adds to the fit
		tie   = 1e-10 // of the norm
	)
	x := slices.Clone(l.end)
	for _, j := range l.face.columns {
		x[j] += t * (l.x[j] - l.end[j])
	}
	whole, dropped := l.complete(x, l.residual(x)), false
	for j, v := range x {
		if v != 0 && l.pull(v)*l.lengths[j] <= speck*l.lengthB {
			x[j], dropped = 0, true
		}
	}
	if !dropped {
		return whole
	}
	if t == 0 {
		var smaller face
		smaller.set(l.A, l.inside, x)
		smaller.fit(ctx, x, l.residual(x), epsilon*l.lengthB)
	}
	pruned := l.complete(x, l.residual(x))
	if pruned.feasible && pruned.norm <= whole.norm*(1+tie) || !linalg.IsFinite(whole.norm) || l.beats(pruned, whole, 0) {
		return pruned
	}
	return whole
}

// dual returns r(t) / (t lambda), the dual point at t.
func (l *line) dual(ctx context.Context, t float64) []float64 {
	y := l.direction(ctx)
	rest, noise := l.length(l.rest), l.noise(l.end)
	if rest <= l.allowance(noise) {
		return y
	}
	// Where E is the least residual, t is 0 and no dual point is best. At this t, the
	// bound loses as much by rounding as by not going further.
	t = max(t, math.Sqrt(noise*rest)/l.length(l.slack))
	linalg.Axpy(y, 1/(t*l.lambda), l.rest)
	return y
}

// direction returns slack / lambda. That division magnifies its errors, so it is made to meet
// its equations again: the product with each column in use is its factor, with its sign.
func (l *line) direction(ctx context.Context) []float64 {
	y := floats.ScaleTo(make([]float64, len(l.slack)), 1/l.lambda, l.slack)
	targets := make([]float64, len(l.face.columns))
	for k, j := range l.face.columns {
		targets[k] = math.Copysign(l.factor(j), l.x[j])
	}
	if !l.Errors || len(targets) == 0 {
		l.face.project(ctx, y, targets, 0)
		return y
	}
	// A row with an e keeps the sign of that e.
	signs := slices.Clone(y)
	for i, inside := range l.inside {
		signs[i] *= 1 - inside
	}
	floats.Sub(targets, correlate(l.face.a, nil, signs))
	l.face.project(ctx, y, targets, 0)
	floats.Mul(y, l.inside)
	floats.Add(y, signs)
	return y
}
