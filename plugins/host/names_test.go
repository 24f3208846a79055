package host_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/server"
	"github.com/magma-opt/magma/plugins/internal/stock"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/smoothers"
)

// These tests pretend that some built-in names came after the first release.
var laterNames = []string{"bucket", "aggregation", "truncated", "direct"}

func unreserve() (restore func()) {
	before := maps.Clone(part.Reserved)
	for kind, names := range before {
		part.Reserved[kind] = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(laterNames, name) })
	}
	return func() { part.Reserved = before }
}

// recommending is a chain whose recipe names a part that its plugin has.
type recommending struct{ chain }

func (recommending) Recipes() []problems.Recipe { return []problems.Recipe{{Model: "truncated"}} }

// rivalParts take the later names. The model declines, which shows that it ran.
func rivalParts() []sdk.Part {
	return []sdk.Part{
		sdk.Problem("bucket", "a rival problem", recommending{chain{Size: 63}}),
		sdk.Problem("chain", "a problem with no recipe", chain{Size: 63}),
		sdk.Operator("aggregation", "a rival operator", pairs{}),
		sdk.CoarseModel("truncated", "a rival model", model{Decline: true}),
		sdk.Smoother("direct", "a smoother with the name of a solver", smoothers.FISTA{}),
	}
}

func init() {
	roles["rebuilt"] = func() {
		unreserve()
		sdk.Serve(append(rivalParts(), builtin.Problems())...)
	}
	// An earlier SDK has no later part, and its lasso here has no parameter of today's.
	roles["earlier"] = func() {
		copies := slices.DeleteFunc(part.All(stock.Parts(), part.Stock(sdk.Problem("lasso", "", chain{Size: 7}))),
			func(p part.Part) bool { return slices.Contains(laterNames, p.Name) })
		if err := server.Serve(append(copies, part.All(rivalParts()...)...)); err != nil {
			panic(err)
		}
	}
}

var torsion = values{"example": "torsion", "grid": "31x31"}

// ran solves, and returns the names of the cycle's parts and whether a coarse step was taken.
func ran(t *testing.T, s *host.Session, choice host.Choice) (names string, corrected bool) {
	t.Helper()
	_, c, err := s.Method(t.Context(), choice)
	if err != nil {
		t.Fatal(err)
	}
	r, _ := solve(t.Context(), t, s, choice, framework.Settings{})
	if r.Status != framework.Converged {
		t.Errorf("%+v: %s: %v", choice, r.Status, r.Cause)
	}
	return strings.Join([]string{c.Model, c.Operator, c.Smoother, c.Solver}, " "), r.Accepted > 0
}

func TestALaterNameYieldsToAPlugins(t *testing.T) {
	t.Cleanup(unreserve())
	for _, plugin := range []string{"earlier", "rebuilt"} {
		c := catalog(t, plugin)
		for kind, name := range map[host.Kind]string{host.Problem: "bucket", host.Operator: "aggregation", host.CoarseModel: "truncated"} {
			theirs, ours := must(c.Find(t.Context(), kind, name)), must(c.Find(t.Context(), kind, "built-in:"+name))
			if theirs.Source == host.BuiltIn || ours.Source != host.BuiltIn {
				t.Errorf("%s %s comes from %s, and the qualified one from %s", kind, name, theirs.Source, ours.Source)
			}
			in := must(c.Inspect(t.Context(), name))
			in.Close()
			if in.Parts[0].Source != theirs.Source {
				t.Errorf("an inspection of %s tests %+v", name, in.Parts)
			}
		}
		parts, broken := c.List(t.Context())
		qualified := slices.DeleteFunc(parts, func(p host.Part) bool { return !strings.HasPrefix(p.Name, "built-in:") })
		if len(qualified) != 3 || len(broken) > 0 {
			t.Errorf("%s: listed as qualified: %+v; broken: %v", plugin, qualified, broken)
		}
		names, corrected := ran(t, open(t, c, "bucket", nil), host.Choice{})
		if names != "truncated full-weighting prox-gradient mfista" || corrected {
			t.Errorf("%s: its recipe gave %s, and corrections: %v", plugin, names, corrected)
		}
	}
}

func TestBothPartsOfANameWorkInOneSession(t *testing.T) {
	t.Cleanup(unreserve())
	theirs := host.Choice{Model: "truncated", Operator: "aggregation"}
	s := open(t, catalog(t, "rebuilt"), "boxqp", torsion, theirs)
	for _, test := range []struct {
		choice    host.Choice
		names     string
		corrected bool
	}{
		{theirs, "truncated aggregation prox-gradient mfista", false},
		{host.Choice{}, "built-in:truncated full-weighting gauss-seidel built-in:direct", true},
		{host.Choice{Model: "built-in:truncated", Operator: "built-in:aggregation", Set: values{"built-in:aggregation.plain": "true"}},
			"built-in:truncated built-in:aggregation gauss-seidel built-in:direct", true},
		{host.Choice{Method: "built-in:magma", Smoother: "direct", Set: values{"direct.steps": "2"}},
			"built-in:truncated full-weighting direct built-in:direct", true},
	} {
		names, corrected := ran(t, s, test.choice)
		if names != test.names || corrected != test.corrected {
			t.Errorf("%+v: got %s, and corrections: %v", test.choice, names, corrected)
		}
	}
}

func TestBuiltInRecipesStartNoPlugin(t *testing.T) {
	t.Cleanup(unreserve())
	var log bytes.Buffer
	logger := hclog.New(&hclog.LoggerOptions{Output: &log})
	c := host.NewCatalog(host.Config{Dirs: []string{install(t, "rebuilt", "chatty")}, Logger: logger})
	names, corrected := ran(t, open(t, c, "boxqp", torsion, host.Choice{}), host.Choice{})
	if names != "truncated full-weighting gauss-seidel direct" || !corrected || log.Len() > 0 {
		t.Errorf("got %s, corrections: %v, and the log %q", names, corrected, &log)
	}

	// A name that is typed is looked for everywhere, and a broken plugin may have had it.
	p := must(c.Find(t.Context(), host.CoarseSolver, "direct"))
	if p.Source != host.BuiltIn || !strings.Contains(log.String(), "magma-plugin-chatty is broken") {
		t.Errorf("found the solver of %s, with the log %q", p.Source, &log)
	}
}

func TestAnEarlierPluginGetsOnlyWhatItHas(t *testing.T) {
	t.Cleanup(unreserve())
	t.Cleanup(host.Prefer(problems.Recipe{Model: "smoothed", Solver: "direct"}))
	for plugin, want := range map[string]string{"earlier": "mfista", "rebuilt": "direct"} {
		_, choice, err := open(t, catalog(t, plugin), "chain", values{"term": "rough"}).Method(t.Context(), host.Choice{})
		if err != nil || part.Bare(choice.Solver) != want {
			t.Errorf("%s gets the solver %s, want %s: %v", plugin, choice.Solver, want, err)
		}
	}
	c, theirs := catalog(t, "earlier"), host.Choice{Model: "truncated"}
	_, err := c.Open(t.Context(), "lasso", values{"lambda": "1"}, theirs)
	wantError(t, err, "", "earlier problem lasso", "parameter lambda", "rebuild")
}

func TestAReservedNameCannotBeTaken(t *testing.T) {
	_, broken := catalog(t, "earlier").List(t.Context())
	if len(broken) != 3 {
		t.Fatalf("broken: %v", broken)
	}
	wantError(t, broken[0].Err, "", "bucket is hidden by that of built-in")
	err := server.Serve(part.All(stock.Parts(), sdk.CoarseModel("truncated", "", model{})))
	wantError(t, err, "", "the name truncated is taken")
}
