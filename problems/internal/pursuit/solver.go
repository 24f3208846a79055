package pursuit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// solver searches for the lambda whose solution has the residual E.
type solver struct {
	*data
	penalised *penalised // nil before the first cycle
	face      face

	best  point
	bound bound

	// The residual is under E at the lambda low, and over it at high.
	low, high float64
	lambdas   int
	// futile counts the last lambdas, in a row, that could not be solved and brought nothing.
	futile int
	// ending is framework.Stalled or framework.Infeasible once no cycle can help. The
	// latter leaves the least residual in best.
	ending framework.Status
}

func newSolver(d *data) *solver {
	return &solver{data: d, best: d.complete(make([]float64, len(d.lengths)), d.B), high: math.Inf(1)}
}

// cycle runs one, and moves on from a lambda that it has settled.
func (s *solver) cycle(ctx context.Context) (err error) {
	if s.penalised == nil {
		s.penalised, err = newPenalised(ctx, s.data, s.firstLambda())
		if err != nil {
			return err
		}
	}
	settled, err := s.penalised.cycle(ctx)
	if err != nil {
		return err
	}
	x := s.penalised.x
	if settled && ctx.Err() == nil {
		s.finish(ctx, newLine(ctx, s.data, &s.face, x, s.penalised.lambda))
	}
	s.offer(s.complete(x, s.residual(x)))
	return nil
}

func (s *solver) offer(p point) {
	if s.beats(p, s.best, s.bound.slope) {
		s.best = p
	}
}

// finish takes what the line has to offer, and chooses the next lambda.
func (s *solver) finish(ctx context.Context, l *line) {
	t := l.crossing()
	before := s.distance()
	if !l.fallsShort() {
		s.raise(l.dual(ctx, t))
	}
	if s.Errors { // Its points are feasible, so this one may be enough, whatever its signs.
		s.raise(l.dual(ctx, 1))
	}
	if linalg.IsFinite(t) {
		s.offer(l.point(ctx, t))
	}
	if !s.best.feasible && l.fallsShort() && s.attains(l.rest) && s.isLeast(l.rest) {
		s.ending = framework.Infeasible
		return
	}
	const gain = 0.99
	s.futile++
	if s.distance() < gain*before || s.penalised.isOptimal() {
		s.futile = 0
	}
	s.moveOn(t)
}

// distance falls as the search gets on: it is the gap, or more while no point is feasible.
func (s *solver) distance() float64 {
	if s.best.feasible {
		return s.gap(s.best, s.bound)
	}
	return s.excess(s.best) / s.allowance(s.best.noise)
}

// attains reports whether the best point has as short a residual as r.
func (s *solver) attains(r []float64) bool {
	const sameLength = 1e-9
	return s.best.residual <= s.length(r)*(1+sameLength)+s.best.noise
}

// raise takes the bound of y, if that is better.
func (s *solver) raise(y []float64) {
	sure := func(b bound) float64 { return b.value - b.slope*s.best.noise }
	if b := s.boundBy(y); sure(b) > sure(s.bound) {
		s.bound = b
	}
}

// moveOn sets the next lambda, given the multiple t of this one at which its line has
// the residual E. That is Newton's method on the squares of both, within a bracket.
func (s *solver) moveOn(t float64) {
	// A warm start is of little use further than this factor.
	const stride = 10
	now := s.penalised.lambda
	next := max(t*now, s.penalised.lastChange()/stride)
	if t > 1 {
		s.low, next = now, min(t, stride)*now
	} else {
		s.high = now
	}
	if !(s.low < next && next < s.high) {
		next = math.Sqrt(max(s.low, s.high/stride/stride)) * math.Sqrt(s.high)
	}
	s.lambdas++
	if s.isHopeless(next) {
		s.ending = framework.Stalled
		return
	}
	s.penalised.setLambda(next)
}

// isHopeless reports whether rounding leaves nothing to be had from the next lambda.
func (s *solver) isHopeless(next float64) bool {
	const (
		mostLambdas, mostFutile = 100, 3
		narrowest               = 1e-13 // of a bracket
	)
	inRange := next > s.leastLambda() && linalg.IsFinite(next)
	return !inRange || s.lambdas >= mostLambdas || s.futile >= mostFutile || s.low >= s.high*(1-narrowest)
}

// firstLambda returns one that leaves every penalised variable at 0. But the support model
// has its own way down to a narrow Huber loss, which is cheaper than solving each exactly.
func (s *solver) firstLambda() float64 {
	const narrow = 1e-4 // of the mean of |b|
	if s.Errors {
		return max(clipWidth(s.B, s.Residual), narrow*floats.Norm(s.B, 1)/float64(len(s.B)))
	}
	_, longest := s.penalisedLengths()
	if longest == 0 {
		return 1
	}
	return longest * s.lengthB
}

// leastLambda returns the one under which the penalty drowns in every column's rounding.
func (s *solver) leastLambda() float64 {
	shortest, _ := s.penalisedLengths()
	if s.Errors {
		shortest = 1 / math.Sqrt(float64(len(s.B)))
	}
	return epsilon * shortest * s.lengthB
}

// penalisedLengths returns the range of the lengths of the columns, each over its factor.
func (s *solver) penalisedLengths() (shortest, longest float64) {
	shortest = math.Inf(1)
	for j, length := range s.lengths {
		if factor := s.factor(j); factor > 0 && length > 0 {
			shortest, longest = min(shortest, length/factor), max(longest, length/factor)
		}
	}
	return shortest, longest
}
