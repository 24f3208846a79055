package peer

import (
	"context"
	"math"
	"slices"
)

// Contest searches a peer's variants and tolerances for its fastest way to a
// certificate. Only that one solve is timed: the search is free to the peer.
type Contest struct {
	// Certify recomputes the certificate of an answer, which must reach Target.
	Certify func(x []float64) float64
	Target  float64
	// Variants are tried in order, each for no longer than the best so far needed.
	Variants []string
	// Tolerance is the first one tried, or 0 if the peer has none. The certificate
	// is taken to fall as its 1/Order power.
	Tolerance, Order float64
	// Exact says that the peer stops on the certificate itself, so that a looser
	// tolerance has nothing to gain.
	Exact bool
	// Cap bounds one solve, in seconds. Solves are repeated while they fit in it.
	Cap     float64
	Repeats int
	// Log, if set, sees every solve.
	Log func(Outcome)
}

// Outcome is the best that a peer did. Unless Met, the peer needs more than
// Seconds, and Certificate is the least that it reached, or +Inf.
type Outcome struct {
	Variant                         string
	Tolerance, Seconds, Certificate float64
	Met, Capped                     bool
}

// Run holds the contest.
func (c Contest) Run(ctx context.Context, s Solver) (Outcome, error) {
	var best Outcome
	for k, variant := range c.Variants {
		limit := c.Cap
		if best.Met {
			// The slack lets a variant that overshoots the target be loosened.
			limit = min(limit, max(1.5*best.Seconds, 0.2))
		}
		o, err := c.tune(ctx, s, variant, limit)
		if err != nil {
			return o, err
		}
		if k == 0 || o.beats(best) {
			best = o
		}
		c.Tolerance = best.Tolerance
	}
	return best, nil
}

func (o Outcome) beats(other Outcome) bool {
	if o.Met || other.Met {
		return o.Met && (!other.Met || o.Seconds < other.Seconds)
	}
	return o.Certificate < other.Certificate
}

func (c Contest) try(ctx context.Context, s Solver, variant string, tolerance, limit float64) (Outcome, error) {
	a, err := s.Solve(ctx, variant, tolerance, limit)
	if err != nil {
		return Outcome{}, err
	}
	o := Outcome{Variant: variant, Tolerance: tolerance, Seconds: a.Seconds, Certificate: math.Inf(1), Capped: a.Capped}
	if len(a.X) > 0 {
		if v := c.Certify(a.X); !math.IsNaN(v) {
			o.Certificate = v
		}
	}
	o.Met = o.Certificate <= c.Target
	if c.Log != nil {
		c.Log(o)
	}
	return o, nil
}

// tune tightens the tolerance until the target is met, the limit is hit or the
// peer gets no further.
func (c Contest) tune(ctx context.Context, s Solver, variant string, limit float64) (Outcome, error) {
	const (
		maxRounds = 10
		patience  = 2 // rounds in a row with no progress
		// A peer that is killed at the limit shows nothing, so go by stages.
		maxStride = 1e-4
	)
	tolerance, tooLoose, reached, idle := c.Tolerance, math.Inf(1), math.Inf(1), 0
	for round := 1; ; round++ {
		o, err := c.try(ctx, s, variant, tolerance, limit)
		if err != nil {
			return o, err
		}
		if o.Met {
			return c.polish(ctx, s, o, tooLoose, limit)
		}
		idle++
		if o.Certificate < 0.9*reached {
			idle = 0
		}
		reached = min(reached, o.Certificate)
		if o.Capped || tolerance == 0 || idle == patience || round == maxRounds {
			o.Certificate = reached
			return o, nil
		}
		tooLoose = tolerance
		tolerance *= max(maxStride, math.Pow(0.7*c.Target/o.Certificate, c.Order))
	}
}

// polish loosens a tolerance that overshot the target, and takes the median time.
func (c Contest) polish(ctx context.Context, s Solver, best Outcome, tooLoose, limit float64) (Outcome, error) {
	const maxRounds, nearEnough, maxStride = 4, 3, 1e3
	for round := 0; round < maxRounds && !c.Exact && best.Tolerance > 0 && (best.Capped || nearEnough*best.Certificate < c.Target); round++ {
		stride := min(maxStride, math.Pow(max(2, 0.7*c.Target/best.Certificate), c.Order), math.Sqrt(tooLoose/best.Tolerance))
		o, err := c.try(ctx, s, best.Variant, stride*best.Tolerance, limit)
		if err != nil {
			return o, err
		}
		if o.Met {
			best = o
		} else {
			tooLoose = o.Tolerance
		}
		if o.Seconds > c.Cap/4 {
			break // A slow peer gets one such round.
		}
	}
	var err error
	best.Seconds, err = again(ctx, s, best.Variant, best.Tolerance, c.Cap, c.Repeats, best.Seconds)
	return best, err
}

// Repeat solves with one setting, and gives the answer the median time of those
// repeats that fit in the limit.
func Repeat(ctx context.Context, s Solver, variant string, tolerance, limit float64, repeats int) (Answer, error) {
	a, err := s.Solve(ctx, variant, tolerance, limit)
	if err == nil && !a.Capped {
		a.Seconds, err = again(ctx, s, variant, tolerance, limit, repeats, a.Seconds)
	}
	return a, err
}

func again(ctx context.Context, s Solver, variant string, tolerance, limit float64, repeats int, first float64) (float64, error) {
	times := []float64{first}
	for len(times) < repeats && float64(len(times)+1)*first <= limit {
		a, err := s.Solve(ctx, variant, tolerance, limit)
		if err != nil {
			return 0, err
		}
		times = append(times, a.Seconds)
	}
	return Median(times), nil
}

// Median returns the middle value, or the lower of the two.
func Median(v []float64) float64 { return slices.Sorted(slices.Values(v))[(len(v)-1)/2] }
