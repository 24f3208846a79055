package host_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

func TestBrokenPluginsAreListedWithCauseAndRemedy(t *testing.T) {
	c := catalog(t, "chain", "chatty", "early", "future", "model", "twin")
	parts, broken := c.List(t.Context())
	var external []string
	for _, p := range parts {
		if p.Source != host.BuiltIn {
			external = append(external, p.Name)
		}
	}
	if want := []string{"chain", "pairs", "picker", "mine"}; !slices.Equal(external, want) {
		t.Errorf("the plugins' parts are %v; want %v", external, want)
	}
	if len(broken) != 4 {
		t.Fatalf("broken: %v", broken)
	}
	wantError(t, broken[0].Err, framework.PluginFailure, "chatty", `"loading weights"`, "standard error instead")
	wantError(t, broken[1].Err, framework.PluginFailure, "early", "panic: no licence")
	wantError(t, broken[2].Err, framework.PluginFailure, "future", "version 99", "rebuild")
	wantError(t, broken[3].Err, "", "hidden", "magma-plugin-chain")

	_, err := c.Open(t.Context(), "chatty", nil)
	wantError(t, err, framework.PluginFailure, "loading weights")
}

func TestDiscovery(t *testing.T) {
	dir := install(t, "chain")
	t.Chdir(dir)
	t.Setenv("MAGMA_PLUGIN_PATH", string(os.PathListSeparator))
	_, err := host.NewCatalog(host.Config{}).Find(t.Context(), host.Operator, "pairs")
	wantError(t, err, "", "full-weighting, aggregation, classical, automatic, support")

	t.Setenv("MAGMA_PLUGIN_PATH", dir)
	p := must(host.NewCatalog(host.Config{}).Find(t.Context(), host.Problem, "chain"))
	if filepath.Dir(p.Source) != dir || p.Params[0].Name != "size" || p.Params[0].Default != "63" {
		t.Errorf("found %+v", p)
	}
}

func TestPins(t *testing.T) {
	dir, pins := install(t, "chain"), filepath.Join(t.TempDir(), "pins")
	path := must(filepath.Glob(filepath.Join(dir, "*")))[0]
	find := func(text string) error {
		if err := os.WriteFile(pins, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := host.NewCatalog(host.Config{Dirs: []string{dir}, Pins: pins}).Find(t.Context(), host.Problem, "chain")
		return err
	}
	if err := find(fmt.Sprintf("# trusted\n%x  %s\n", sha256.Sum256(must(os.ReadFile(path))), path)); err != nil {
		t.Error(err)
	}
	earlier, rebuilt := strings.Repeat("0", 64)+"  "+path+"\n", fmt.Sprintf("%x  %s\n", sha256.Sum256(must(os.ReadFile(path))), path)
	for _, text := range []string{earlier + rebuilt, rebuilt + earlier, `\` + rebuilt} {
		if err := find(text); err != nil {
			t.Errorf("%v, with the pins:\n%s", err, text)
		}
	}
	wantError(t, find(earlier+earlier), framework.PluginFailure, "SHA-256", "line 2", "append")
	wantError(t, find(strings.Repeat("0", 64)+" *"+filepath.Base(path)), framework.PluginFailure, "SHA-256", "line 1")
	wantError(t, find("chain"), framework.PluginFailure, "sha256sum")
}

func TestRecipesFillInTheRest(t *testing.T) {
	c, lasso := catalog(t, "chain", "model"), regression(t)
	sessions := map[string]*host.Session{
		"lasso": open(t, c, "lasso", lasso, host.Choice{Model: "mine"}),
		"boxqp": open(t, c, "boxqp", values{"example": "torsion", "grid": "7x7"}),
		"chain": open(t, c, "chain", nil),

		"set for smoothed": open(t, c, "chain", nil, host.Choice{Set: values{"smoothed.mu": "1"}}),
		"not separable":    open(t, c, "chain", values{"term": "rough"}),
	}
	for _, test := range []struct {
		problem string
		choice  host.Choice
		want    string
	}{
		{"lasso", host.Choice{}, "magma support support"},
		{"boxqp", host.Choice{Set: values{"aggregation.plain": "true"}}, "magma truncated aggregation"},
		{"lasso", host.Choice{Operator: "aggregation"}, "magma smoothed aggregation"},
		{"lasso", host.Choice{Operator: "pairs"}, "magma smoothed pairs"},
		{"lasso", host.Choice{Operator: "picker"}, "magma support picker"},
		{"lasso", host.Choice{Model: "mine", Operator: "pairs"}, "magma mine pairs prox-gradient mfista"},
		{"lasso", host.Choice{Method: "mista", Operator: "pairs"}, "mista smoothed pairs none mfista"},
		{"lasso", host.Choice{Method: "fista", Model: "support"}, "fista    "},
		{"boxqp", host.Choice{Operator: "pairs"}, "magma truncated pairs gauss-seidel direct"},
		{"boxqp", host.Choice{Solver: "mfista"}, "magma truncated full-weighting gauss-seidel mfista"},
		{"boxqp", host.Choice{Method: "magma-classic"}, "magma-classic smoothed"},
		{"chain", host.Choice{}, "magma newton full-weighting auto auto"},
		{"chain", host.Choice{Operator: "pairs"}, "magma newton pairs auto auto"},
		{"chain", host.Choice{Model: "smoothed"}, "magma smoothed full-weighting prox-gradient mfista"},
		{"set for smoothed", host.Choice{Set: values{"smoothed.mu": "1"}}, "magma smoothed full-weighting"},
		{"not separable", host.Choice{}, "magma smoothed full-weighting prox-gradient mfista"},
	} {
		_, r, err := sessions[test.problem].Method(t.Context(), test.choice)
		if got := strings.Join([]string{r.Method, r.Model, r.Operator, r.Smoother, r.Solver}, " "); err != nil || !strings.HasPrefix(got, test.want) {
			t.Errorf("%s, %+v: got %q, %v; want %q", test.problem, test.choice, got, err, test.want)
		}
	}
}

func TestBadInputIsRefusedUpFront(t *testing.T) {
	c := catalog(t, "chain", "model", "lonely")
	for _, test := range []struct {
		problem string
		values  values
		choice  host.Choice
		want    string
	}{
		{"laso", nil, host.Choice{}, "lasso, bucket, boxqp, lasso-cv, chain"},
		{"lasso", nil, host.Choice{Method: "newton"}, "magma, magma-classic"},
		{"lasso", nil, host.Choice{Set: values{"magma.theta": "1"}}, `no parameter "theta"`},
		{"lasso", nil, host.Choice{Set: values{"nobody.x": "1"}}, "names no part"},
		{"lasso", nil, host.Choice{Set: values{"kappa": "1"}}, "part.key"},
		{"chain", values{"size": "many"}, host.Choice{}, "whole number"},
		{"chain", values{"size": "0"}, host.Choice{}, "must be positive"},
	} {
		_, err := c.Open(t.Context(), test.problem, test.values, test.choice)
		wantError(t, err, "", test.want)
	}
	_, err := host.NewCatalog(host.Config{Dirs: []string{install(t, "chain")}, InProcess: true}).Open(t.Context(), "chain", nil)
	wantError(t, err, "", "only built-in parts")

	// A setting need suit only one of the methods that are compared.
	set := values{"magma.theta": "0.5"}
	s := open(t, c, "chain", nil, host.Choice{Method: "fista", Set: set}, host.Choice{Method: "magma-classic", Set: set})
	if _, _, err := s.Method(t.Context(), host.Choice{Method: "fista", Set: set}); err != nil {
		t.Error(err)
	}
}
