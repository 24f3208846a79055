package framework

import (
	"cmp"
	"fmt"
	"math"
	"sort"
)

// CoarseRule says when Classic and MISTA take a coarse step from x, and how long
// it is. With F_mu the smoothed objective, they try one if
//
//	|R grad F_mu(x)| > Kappa |R| |grad F_mu(x)|
//
// and either x has moved by Theta times its norm since the last one, or Kd
// gradient steps have passed. Its length is the first of S0, S0 Tau, S0 Tau^2, ...
// with F_mu(x + s d) <= F_mu(x) + C s <d, grad F_mu(x)>.
//
// Under a model that is not Smoothed, Kappa plays no part, and the line search is
// that of the cycle.
type CoarseRule struct {
	Kappa float64 `param:"kappa" help:"share of the gradient that restriction must keep for a coarse step (default 0.8)"`
	Theta float64 `param:"theta" help:"relative distance from the last coarse step that allows another (default 0.1)"`
	Kd    int     `param:"kd" help:"gradient steps that allow another coarse step (default 30)"`
	Tau   float64 `param:"tau" help:"factor by which the line search shortens a coarse step (default 0.95)"`
	S0    float64 `param:"s0" help:"first length that the line search tries (default 10)"`
	C     float64 `param:"c" help:"share of the predicted decrease that the line search demands (default 0.5)"`
}

// complete fills in the defaults and checks the ranges.
func (r CoarseRule) complete() (CoarseRule, error) {
	// docs/methods.md gives the source of each.
	r.Kappa = cmp.Or(r.Kappa, 0.8)
	r.Theta = cmp.Or(r.Theta, 0.1)
	r.Kd = cmp.Or(r.Kd, 30)
	r.Tau = cmp.Or(r.Tau, 0.95)
	r.S0 = cmp.Or(r.S0, 10)
	r.C = cmp.Or(r.C, 0.5)
	unlimited := math.Inf(1)
	return r, cmp.Or(
		checkRange("kappa", r.Kappa, 1),
		checkRange("theta", r.Theta, unlimited),
		checkRange("kd", float64(r.Kd), unlimited),
		checkRange("tau", r.Tau, 1),
		checkRange("s0", r.S0, unlimited),
		checkRange("c", r.C, 1),
	)
}

func checkRange(name string, value, limit float64) error {
	if value > 0 && value < limit {
		return nil
	}
	return fmt.Errorf("%s is %v; it must lie strictly between 0 and %v", name, value, limit)
}

// firstLength returns the first of S0, S0 Tau, S0 Tau^2, ... that passes, or 0. On a convex
// function the lengths that pass form an interval, so bisection finds the one at which
// backtracking would stop.
func (r CoarseRule) firstLength(passes func(length float64) bool) float64 {
	const (
		shortest   = 1e-4    // A shorter step is not worth the mirror step that goes with it.
		mostTrials = 1 << 30 // fits an int, however near Tau is to 1
	)
	shortenings := math.Log(min(1, shortest/r.S0)) / math.Log(r.Tau)
	trials := 1 + int(min(mostTrials, shortenings))
	length := func(j int) float64 { return r.S0 * math.Pow(r.Tau, float64(j)) }
	first := sort.Search(trials, func(j int) bool { return passes(length(j)) })
	if first == trials {
		return 0
	}
	return length(first)
}

// pacing counts the gradient steps between coarse steps.
type pacing struct {
	since int // taken after the last coarse step
	rest  int // still to take before the next test
	wait  int // the rest that followed the last failure
}

func (p *pacing) afterGradientStep() {
	p.since++
	p.rest = max(0, p.rest-1)
}

// afterFailedTest thins out the test of Kappa, which costs a good part of a step.
func (p *pacing) afterFailedTest(most int) {
	const thinning = 16 // A coarse step comes late by at most this part of the wait so far.
	p.rest = min(1+p.since/thinning, most)
}

// afterCoarseStep lets ever more gradient steps pass after each failure, since near a
// solution the smoothed problem has nothing more to say about the true one.
func (p *pacing) afterCoarseStep(kept bool) {
	const firstWait, longestWait = 4, 1 << 20
	p.since = 0
	if kept {
		p.wait /= 2
		return
	}
	p.wait = min(max(2*p.wait, firstWait), longestWait)
	p.rest = p.wait
}
