package peer

import (
	"context"
	"math"
	"testing"
)

// linear is a solver whose certificate is the square root of its tolerance, and
// which takes the variant's cost for each digit. Its answer is its certificate.
type linear struct {
	cost           map[string]float64
	floor          float64 // the least certificate that it can reach
	silent         bool    // a capped run has no answer
	solves, capped int
}

func (l *linear) Solve(_ context.Context, variant string, tolerance, limit float64) (Answer, error) {
	l.solves++
	certificate := max(math.Sqrt(tolerance), l.floor)
	if seconds := -l.cost[variant] * math.Log10(certificate); seconds <= limit {
		return Answer{X: []float64{certificate}, Seconds: seconds}, nil
	}
	l.capped++
	a := Answer{Seconds: limit, Capped: true}
	if !l.silent {
		a.X = []float64{math.Pow(10, -limit/l.cost[variant])}
	}
	return a, nil
}

func hold(t *testing.T, s Solver, tolerance, limit float64, variants ...string) Outcome {
	t.Helper()
	c := Contest{
		Certify: func(x []float64) float64 { return x[0] }, Target: 1e-6,
		Variants: variants, Tolerance: tolerance, Order: 2, Cap: limit, Repeats: 3,
	}
	o, err := c.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestToleranceEndsNearTheTarget(t *testing.T) {
	for _, first := range []float64{1e-2, 1e-12, 1e-20} {
		o := hold(t, &linear{cost: map[string]float64{"a": 1}}, first, 100, "a")
		if !o.Met || o.Certificate > 1e-6 || o.Seconds > 6.5 {
			t.Errorf("from %v: %+v, want about 6 seconds", first, o)
		}
	}
}

func TestFastestVariantWinsAndBoundsTheRest(t *testing.T) {
	s := &linear{cost: map[string]float64{"fair": 2, "fast": 1, "slow": 10}}
	if o := hold(t, s, 1e-4, 100, "fair", "fast", "slow"); o.Variant != "fast" || !o.Met || s.capped != 1 {
		t.Errorf("%+v after %d capped runs, want the fast variant, and the slow one cut short", o, s.capped)
	}
}

func TestCappedVariantIsNotRerun(t *testing.T) {
	s := &linear{cost: map[string]float64{"a": 2, "b": 1}}
	o := hold(t, s, 1e-12, 4, "a", "b")
	if o.Met || !o.Capped || o.Seconds != 4 || math.Abs(o.Certificate-1e-4) > 1e-12 || s.solves != 2 {
		t.Errorf("%+v after %d solves, want one each and the better certificate, 1e-4", o, s.solves)
	}
}

func TestKilledPeerKeepsItsLastCertificate(t *testing.T) {
	s := &linear{cost: map[string]float64{"a": 1}, silent: true}
	if o := hold(t, s, 1e-4, 5, "a"); o.Met || !o.Capped || math.Abs(o.Certificate-1e-4) > 1e-12 || s.capped != 1 {
		t.Errorf("%+v after %d capped runs, want one and 1e-4", o, s.capped)
	}
}

func TestCappedPastTheTargetIsLoosened(t *testing.T) {
	if o := hold(t, &linear{cost: map[string]float64{"a": 1}}, 1e-16, 7, "a"); !o.Met || o.Seconds > 7 {
		t.Errorf("%+v, want the target met within the cap", o)
	}
}

func TestStalledPeerIsGivenUp(t *testing.T) {
	s := &linear{cost: map[string]float64{"a": 1}, floor: 1e-3}
	if o := hold(t, s, 1e-8, 100, "a"); o.Met || o.Capped || o.Certificate != 1e-3 || s.solves > 3 {
		t.Errorf("%+v after %d solves, want 1e-3 after 3", o, s.solves)
	}
}
