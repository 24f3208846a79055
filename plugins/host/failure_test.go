package host_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

var endless = framework.Settings{Tolerance: 1e-300}

// wantBest checks that r holds a point of the chain that beats the start, and its objective.
func wantBest(t *testing.T, r *framework.Result) {
	t.Helper()
	c := &chain{Size: len(r.X)}
	if f := c.Eval(nil, r.X) + c.Term().Value(r.X); f != r.Objective || !(f < c.Eval(nil, make([]float64, c.Size))) {
		t.Errorf("the point returned has objective %v, reported as %v", f, r.Objective)
	}
}

func TestFaultsEndTheSolveWithTheBestPoint(t *testing.T) {
	c := catalog(t, "chain")
	for fault, words := range map[string][]string{
		"panic": {"plugin chain", "out of ideas", "fixture_test.go"},
		"crash": {"plugin chain", "exit status 2", "panic: out of ideas"},
	} {
		r, instance := solve(t.Context(), t, open(t, c, "chain", values{"fault": fault}), host.Choice{Method: "fista"}, endless)
		wantError(t, r.Cause, framework.PluginFailure, words...)
		wantBest(t, r)
		if f := instance.Level.Eval(nil, r.X); !math.IsNaN(f) || instance.Level.(framework.Remote).Err() == nil {
			t.Errorf("after a %s Eval gives %v", fault, f)
		}
	}
	r, _ := solve(t.Context(), t, open(t, c, "chain", values{"fault": "nan"}), host.Choice{Method: "fista"}, endless)
	wantError(t, r.Cause, framework.NumericalFailure)
	r, _ = solve(t.Context(), t, open(t, c, "chain", values{"fault": "unbounded"}), host.Choice{}, endless)
	wantError(t, r.Cause, framework.Unbounded, "variable 3")
}

func TestBadAnswersNameThePlugin(t *testing.T) {
	c := catalog(t, "chain")
	for want, v := range map[string]values{"2 scales": {"fault": "layout"}, "1 lower bounds": {"term": "short"}, "index 63": {"term": "stray"}} {
		_, err := open(t, c, "chain", v).SetUp(t.Context())
		wantError(t, err, framework.PluginFailure, "plugin chain", want)
	}
	r, _ := solve(t.Context(), t, open(t, c, "chain", values{"fault": "graph"}), host.Choice{Model: "smoothed", Operator: "aggregation"}, endless)
	wantError(t, r.Cause, framework.PluginFailure, "plugin chain", "out of range")

	s := open(t, c, "chain", nil)
	for _, test := range [][2]string{{"index", "out of range"}, {"rows", "needs 63 rows"}, {"nothing", "no matrix"}, {"exit", "exit status 3"}} {
		r, _ := solve(t.Context(), t, s, host.Choice{Model: "smoothed", Operator: "pairs", Set: values{"pairs.fault": test[0]}}, endless)
		wantError(t, r.Cause, framework.PluginFailure, "plugin pairs", test[1])
		if strings.Contains(r.Cause.Error(), "plugin chain") {
			t.Errorf("%q blames the problem", r.Cause)
		}
	}
}

func TestAStuckPluginDoesNotOutlastTheContext(t *testing.T) {
	c := catalog(t, "chain")
	limited := func() context.Context {
		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
		t.Cleanup(cancel)
		return ctx
	}
	s := open(t, c, "chain", values{"fault": "hang"})
	r, instance := solve(limited(), t, s, host.Choice{Method: "fista"}, endless)
	wantError(t, r.Cause, framework.TimeLimit, "plugin chain")
	wantBest(t, r)
	_, err := instance.Finish(r.X)
	wantError(t, err, framework.TimeLimit, "plugin chain")

	// The problem survives its operator.
	s, choice := open(t, c, "chain", nil), host.Choice{Model: "smoothed", Operator: "pairs", Set: values{"operator.fault": "hang"}}
	if _, _, err := s.Method(t.Context(), choice); err != nil {
		t.Fatal(err)
	}
	r, instance = solve(limited(), t, s, choice, endless)
	wantError(t, r.Cause, framework.TimeLimit, "plugin pairs")
	must(instance.Finish(r.X))

	_, err = catalog(t, "mute").Open(limited(), "mute", nil)
	wantError(t, err, framework.TimeLimit, "plugin mute")
}

func TestASessionGoesOnAfterATimeLimit(t *testing.T) {
	s := open(t, catalog(t, "chain"), "chain", values{"fault": "slow"})
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	r, instance := solve(ctx, t, s, host.Choice{Method: "fista"}, endless)
	wantError(t, r.Cause, framework.TimeLimit)
	wantBest(t, r)
	if details := must(instance.Finish(r.X)); details[0].Value != r.X[0] {
		t.Errorf("Finish gave %v", details)
	}
	if r, _ = solve(t.Context(), t, s, host.Choice{Method: "fista"}, framework.Settings{MaxIterations: 3}); r.Status != framework.IterationLimit {
		t.Errorf("the next solve ended with %s: %v", r.Status, r.Cause)
	}
}
