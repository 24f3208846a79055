package host_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/smoothers"
)

// The guests are the stock parts under other names, in plugins that serve no problem.
// So each must give the answer that its original gives beside the data.
func init() {
	roles["models"] = func() {
		sdk.Serve(sdk.CoarseModel("my-truncated", "", levels.Truncated{}), sdk.CoarseModel("my-support", "", levels.Support{}),
			sdk.CoarseModel("my-newton", "", levels.Newton{}), sdk.CoarseModel("my-smoothed", "", levels.Smoothed{}))
	}
	roles["steps"] = func() {
		sdk.Serve(sdk.Smoother("my-gauss-seidel", "", smoothers.GaussSeidel{}), sdk.CoarseSolver("my-auto", "", smoothers.Auto{}),
			sdk.CoarseSolver("faulty", "", faultySolver{}))
	}
	roles["both"] = func() {
		sdk.Serve(sdk.Problem("chain", "", chain{Size: 63}), sdk.CoarseSolver("my-mfista", "", smoothers.MFISTA{}))
	}
}

type faultySolver struct {
	Fault string `param:"fault" help:"what goes wrong"`
}

func (f faultySolver) SolveOn(l framework.Level) (framework.Step, error) {
	return func(_ context.Context, x []float64) (int, error) {
		switch f.Fault {
		case "exit":
			os.Exit(3)
		case "short":
			l.Eval(nil, x[1:])
		case "endless":
			for !math.IsNaN(l.Eval(nil, x)) {
				x[0] = 0
			}
		}
		return 0, nil
	}, nil
}

// wideData writes A, of 30 x 120, and labels b that two of its columns decide.
func wideData(t *testing.T) (a, b string) {
	random, dir := rand.New(rand.NewPCG(3, 4)), t.TempDir()
	var rows, labels strings.Builder
	for range 30 {
		row := make([]float64, 120)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		fmt.Fprintln(&rows, strings.Trim(fmt.Sprint(row), "[]"))
		fmt.Fprintln(&labels, math.Copysign(1, row[3]-row[70]))
	}
	a, b = filepath.Join(dir, "a.txt"), filepath.Join(dir, "b.txt")
	must(0, errors.Join(os.WriteFile(a, []byte(rows.String()), 0o600), os.WriteFile(b, []byte(labels.String()), 0o600)))
	return a, b
}

func TestAPartWorksOnAnotherPluginsProblem(t *testing.T) {
	a, b := wideData(t)
	torsion := values{"example": "torsion", "grid": "31x31"}
	multigrid := host.Choice{Model: "truncated", Operator: "full-weighting", Smoother: "gauss-seidel", Solver: "auto"}
	subsets := host.Choice{Model: "support", Operator: "support", Smoother: "none", Solver: "auto"}
	newton := host.Choice{Model: "newton", Operator: "full-weighting", Smoother: "auto", Solver: "auto"}
	smoothed := host.Choice{Model: "smoothed", Operator: "full-weighting", Smoother: "prox-gradient", Solver: "mfista"}
	config := host.Config{Dirs: []string{install(t, "models", "steps", "both")}}
	catalogs := map[bool]*host.Catalog{false: host.NewCatalog(config), true: host.NewCatalog(config.Inline(true))}
	for i, test := range []struct {
		problem string
		values  values
		stock   host.Choice
		guests  string // the first letters of model, smoother and coarse solver
	}{
		{"boxqp", torsion, multigrid, "m"},
		{"boxqp", torsion, multigrid, "sc"},
		{"boxqp", torsion, multigrid, "msc"},
		{"lasso", values{"A": a, "b": b, "lambda": "1"}, subsets, "m"},
		{"lasso", values{"A": a, "b": b, "lambda": "1", "loss": "logistic", "intercept": "true", "l1-ratio": "0.5"}, subsets, "mc"},
		{"bucket", values{"A": a, "b": b, "lambda": "0.1"}, subsets, "mc"},
		{"chain", values{"term": "own"}, smoothed, "m"},
		{"chain", values{"term": "box", "size": "20000"}, newton, "m"},
		// The solver is in the problem's plugin, which so is called while it waits.
		{"chain", nil, smoothed, "mc"},
	} {
		choice := test.stock
		for letter, name := range map[string]*string{"m": &choice.Model, "s": &choice.Smoother, "c": &choice.Solver} {
			if strings.Contains(test.guests, letter) {
				*name = "my-" + *name
			}
		}
		inline := i%3 == 2
		t.Run(fmt.Sprint(test.problem, choice.Model, choice.Smoother, choice.Solver, inline), func(t *testing.T) {
			s := open(t, catalogs[inline], test.problem, test.values, choice)
			want, _ := solve(t.Context(), t, s, test.stock, framework.Settings{})
			got, _ := solve(t.Context(), t, s, choice, framework.Settings{})
			if got.Status != framework.Converged || math.Abs(got.Objective-want.Objective) > 1e-6*math.Abs(want.Objective) {
				t.Errorf("%s (%v) at %v, want %v", got.Status, got.Cause, got.Objective, want.Objective)
			}
			if got.Accepted == 0 || got.Tried > want.Tried+want.Tried/2+1 {
				t.Errorf("%d of %d cycles were accepted; beside the data it takes %d", got.Accepted, got.Tried, want.Tried)
			}
			if running := s.Plugins(); !slices.ContainsFunc(running, func(p host.Process) bool { return p.Kind != host.Operator && p.PID != running[0].PID }) {
				t.Errorf("no part has a process of its own: %v", running)
			}
		})
	}
}

func TestAFailureAcrossPluginsBlamesTheRightOne(t *testing.T) {
	c := catalog(t, "models", "steps", "chain")
	for _, test := range []struct{ problem, solver, want string }{
		{"panic", "", "plugin chain"},
		{"crash", "", "plugin chain"},
		{"", "exit", "plugin faulty"},
		{"", "short", "plugin faulty"},
	} {
		choice := host.Choice{Model: "my-smoothed", Smoother: "none"}
		if test.solver != "" {
			choice.Solver, choice.Set = "faulty", values{"faulty.fault": test.solver}
		}
		r, _ := solve(t.Context(), t, open(t, c, "chain", values{"fault": test.problem}), choice, framework.Settings{})
		wantError(t, r.Cause, framework.PluginFailure, test.want)
	}
}

func TestATimeLimitEndsCallsAcrossPlugins(t *testing.T) {
	c := catalog(t, "models", "steps", "both")
	for fault, choice := range map[string]host.Choice{
		"hang": {Model: "my-smoothed", Smoother: "none", Solver: "my-mfista"},
		"slow": {Model: "my-smoothed", Smoother: "none", Solver: "my-mfista"},
		"":     {Model: "my-smoothed", Solver: "faulty", Set: values{"faulty.fault": "endless"}},
	} {
		s := open(t, c, "chain", values{"fault": fault})
		must2(s.Method(t.Context(), choice)) // The processes start outside the limit.
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		r, instance := solve(ctx, t, s, choice, framework.Settings{Tolerance: 1e-300})
		if r.Status != framework.TimeLimit {
			t.Errorf("%q ends with %s: %v", fault, r.Status, r.Cause)
		}
		if _, err := instance.Finish(r.X); err != nil && fault != "hang" {
			t.Errorf("%q cannot finish: %v", fault, err)
		}
		cancel()
	}
}

func must2[A, B any](_ A, _ B, err error) { must(0, err) }

func TestTheTraceLevelLogsEachCall(t *testing.T) {
	var log bytes.Buffer
	logger := hclog.New(&hclog.LoggerOptions{Level: hclog.Trace, Output: &log})
	s := open(t, host.NewCatalog(host.Config{Dirs: []string{install(t, "models", "chain")}, Logger: logger}), "chain", nil)
	solve(t.Context(), t, s, host.Choice{Model: "my-smoothed"}, framework.Settings{MaxIterations: 1})
	s.Close()
	for _, want := range []string{"chain: answered: call=EVAL took=", "models: answered: call=CENTER took=", "full-weighting: answered: call=BUILD took="} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %q", want)
		}
	}
}
