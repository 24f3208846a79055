package check_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/check"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/sdk"
)

const serving = "MAGMA_CHECK_TEST_SERVE"

// TestMain makes this binary the plugin with the faulty parts, when a test starts it.
func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	if os.Getenv(serving) != "" {
		sdk.Serve(
			sdk.Problem("chain", "a problem", chain{Unit: 1, Weight: 1}), sdk.Operator("op", "an operator", operator{}),
			sdk.CoarseModel("model", "a model", model{}), sdk.Smoother("smoother", "a smoother", stepper{}), sdk.CoarseSolver("solver", "a solver", stepper{}),
		)
		return
	}
	if errors.Join(os.Setenv(serving, "1"), os.Setenv("GORACE", "atexit_sleep_ms=0")) != nil {
		os.Exit(1)
	}
	os.Exit(m.Run())
}

func catalog() *host.Catalog {
	return host.NewCatalog(host.Config{Dirs: []string{}, Attach: []string{}})
}

// fault is a mistake, the checks that must fail for it and no others, and some of the advice.
type fault struct{ part, name, checks, advice string }

var faults = []fault{
	{"chain", "", "", ""},
	{"chain", "factor", "gradient", "lost factor"},
	{"chain", "one entry", "gradient", "grad[123]"},
	{"chain", "transpose", "gradient, adjointness", "exact transpose"},
	{"chain", "adds", "evaluation", "clear grad"},
	{"chain", "ignores nil", "evaluation", "index out of range"},
	{"chain", "undefined start", "evaluation", "not finite at the start"},
	{"chain", "saddle", "convexity", "indefinite"},
	{"chain", "low bound", "Lipschitz bound", "at least"},
	{"chain", "not quadratic", "quadratic", "return false"},
	{"chain", "writes x", "inputs unchanged", "Eval wrote to its input x"},
	{"chain", "writes v", "inputs unchanged", "Prox wrote to its input v"},
	{"chain", "ignores step", "prox", "step times the weight"},
	{"chain", "half threshold", "prox", "step times the weight"},
	{"chain", "not in place", "prox", "when dst is v"},
	{"chain", "concave g", "convexity of g", "only convex"},
	{"chain", "smoothing", "smoothing", "Smoothed must add"},
	{"chain", "forgets g", "certificate", "their sum"},
	{"chain", "always optimal", "certificate", "not optimal"},
	{"chain", "overshoots", "line search", "shorten its step"},
	{"chain", "coarse size", "coarse level", "150"},
	{"chain", "coarse factor", "coarse gradient", "lost factor"},
	{"op", "range", "transfer", "malformed"},
	{"op", "zero column", "transfer", "column 0"},
	{"op", "random", "repeatability", "seed"},
	{"op", "writes graph", "inputs unchanged", "Graph"},
	{"op", "refuses", "coarsening", "never"},
	{"model", "tilted", "coherence", "v = P' grad f(x)"},
	{"model", "stale", "coherence", "in Center"},
	{"model", "backwards", "coherence", "the same P"},
	{"model", "not the transpose", "coherence", "the same P"},
	{"model", "lifts the point", "coherence", "not the new point"},
	{"model", "half gradient", "coarse gradient", "lost factor"},
	{"model", "no start", "centre", "whole start"},
	{"model", "writes x", "inputs unchanged", "Center wrote"},
	{"model", "refuses", "set-up", "never"},
	{"smoother", "overshoots", "descent", "raised f + g"},
	{"solver", "idle", "descent", "leave its answer in x"},
}

// expect holds a report to a fault. Only the failures of subjects that end in suffix count.
func (f fault) expect(t *testing.T, report check.Report, suffix string) {
	t.Helper()
	var failed []string
	for _, finding := range report {
		if finding.Outcome == check.Failed && strings.HasSuffix(finding.Subject, suffix) {
			failed = append(failed, finding.Check)
		}
	}
	if got := strings.Join(failed, ", "); got != f.checks || !strings.Contains(fmt.Sprint(report.Err()), f.advice) || len(report) == 0 {
		t.Errorf("the checks that fail are %q, want %q with the advice %q:\n%v", got, f.checks, f.advice, report.Err())
	}
}

func TestFaultsInProcess(t *testing.T) {
	for _, f := range faults {
		t.Run(f.part+"/"+f.name, func(t *testing.T) {
			switch ctx := t.Context(); f.part {
			case "chain":
				for _, size := range [][2]float64{{1, 1}, {1e-9, 1e12}, {1e7, 1e-10}} {
					f.expect(t, check.Problem(ctx, chain{f.name, size[0], size[1]}), "")
				}
			case "op":
				f.expect(t, check.Operator(ctx, operator{f.name}), "")
			case "model":
				f.expect(t, check.CoarseModel(ctx, model{Fault: f.name}, operators.FullWeighting{}), "")
			case "smoother":
				f.expect(t, check.Smoother(ctx, stepper{f.name}), "")
			case "solver":
				f.expect(t, check.CoarseSolver(ctx, stepper{f.name}), "")
			}
		})
	}
}

func TestFaultsInAPlugin(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// Under this name its parts can be checked one at a time.
	dir := t.TempDir()
	if err := os.Symlink(self, filepath.Join(dir, "magma-plugin-faulty"+filepath.Ext(self))); err != nil {
		t.Skip(err)
	}
	catalog := host.NewCatalog(host.Config{Dirs: []string{dir}, Attach: []string{}})
	for _, f := range faults {
		t.Run(f.part+"/"+f.name, func(t *testing.T) {
			report, err := check.Plugin(t.Context(), catalog, f.part, map[string]string{f.part + ".fault": f.name})
			if err != nil {
				t.Fatal(err)
			}
			f.expect(t, report, " "+f.part)
		})
	}
	report, err := check.Plugin(t.Context(), catalog, self, nil)
	subjects := slices.CompactFunc(slices.Clone(report), func(a, b check.Finding) bool { return a.Subject == b.Subject })
	if err != nil || report.Err() != nil || len(subjects) != 5 {
		t.Errorf("without a fault, %d of the 5 parts were checked: %v, %v", len(subjects), err, report.Err())
	}
}

func TestBuiltInPartsPass(t *testing.T) {
	seen := map[string]bool{}
	for _, p := range catalog().BuiltIn() {
		if p.Kind == host.Method || seen[p.Name] {
			continue
		}
		seen[p.Name] = true
		report, err := check.Plugin(t.Context(), catalog(), p.Name, nil)
		if err != nil || report.Err() != nil || !slices.ContainsFunc(report, func(f check.Finding) bool { return f.Outcome == check.Passed }) {
			t.Errorf("%s: %v, %v", p.Name, err, report)
		}
	}
}

func TestPluginRefusals(t *testing.T) {
	for _, c := range []struct{ name, key, value, want string }{
		{"no-such-part", "lambda", "1", "neither a plugin"},
		{"lasso", "lambada", "1", `parameter "lambada"`},
		{"aggregation", "lambda", "1", `parameter "lambda"`},
		{"lasso", "lambda", "1", "--set KEY=VALUE"},
	} {
		if _, err := check.Plugin(t.Context(), catalog(), c.name, map[string]string{c.key: c.value}); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s with %s: the error is %v, want one with %q", c.name, c.key, err, c.want)
		}
	}
}

func ExampleAdjoint() {
	shift := func(dst, src []float64) { dst[0] = 0; copy(dst[1:], src) }
	back := func(dst, src []float64) { dst[len(dst)-1] = 0; copy(dst, src[1:]) }
	fmt.Println(check.Adjoint(9, 9, shift, back)[0].Outcome, check.Adjoint(9, 9, shift, shift)[0].Outcome)
	// Output: ok failed
}
