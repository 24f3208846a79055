package host_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/smoothers"
)

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Float64bits(u) == math.Float64bits(v) })
}

func wantSame(t *testing.T, what string, got, want *framework.Result) {
	t.Helper()
	if !sameBits(got.X, want.X) || got.Assessment != want.Assessment || got.Status != want.Status ||
		got.Iterations != want.Iterations || got.Accepted != want.Accepted {
		t.Errorf("%s: %s (%v) at %v after %d iterations; in process, %s at %v after %d",
			what, got.Status, got.Cause, got.Assessment, got.Iterations, want.Status, want.Assessment, want.Iterations)
	}
}

// regression writes a random 40 x 300 problem, and returns its parameters.
func regression(t *testing.T) values {
	random, v := rand.New(rand.NewPCG(1, 2)), values{"lambda": "0.5"}
	for k, name := range []string{"A", "b"} {
		cols := []int{300, 1}[k]
		data := make([]float64, 40*cols)
		for i := range data {
			data[i] = random.NormFloat64()
		}
		v[name] = filepath.Join(t.TempDir(), name+".npy")
		if err := files.WriteMatrix(v[name], 40, cols, data, nil, nil); err != nil {
			t.Fatal(err)
		}
	}
	return v
}

func TestBuiltInsGiveTheSameBitsEveryWay(t *testing.T) {
	common := []host.Choice{
		{}, {Operator: "aggregation"}, {Model: "smoothed", W: true, Levels: 3},
		{Method: "magma-classic", Set: values{"magma.kappa": "0.5"}}, {Method: "mista"}, {Method: "fista"}, {Method: "agm"},
	}
	for problem, v := range map[string]values{"lasso": regression(t), "bucket": regression(t), "boxqp": {"example": "torsion", "grid": "31x31"}} {
		choices := common
		if problem != "boxqp" {
			choices = append(choices, host.Choice{Method: "apcg"}, host.Choice{Method: "svrg"})
		}
		var want []*framework.Result
		for k, config := range []host.Config{{InProcess: true}, {}, host.Config{}.Inline(true)} {
			s := open(t, host.NewCatalog(config), problem, v, choices...)
			for i, choice := range choices {
				r, _ := solve(t.Context(), t, s, choice, framework.Settings{MaxIterations: 8, Seed: 7})
				if config.InProcess {
					want = append(want, r)
				}
				wantSame(t, fmt.Sprintf("%s, %+v, inline %v", problem, choice, k == 2), r, want[i])
			}
		}
		if want[0].Status != framework.Converged || want[0].Accepted == 0 {
			t.Errorf("%s: %s with %d coarse steps", problem, want[0].Status, want[0].Accepted)
		}
	}
}

// The classic method runs in the host, so it uses the term from there.
func TestEveryTermCrosses(t *testing.T) {
	c := catalog(t, "chain")
	local := framework.Classic{Cycle: framework.Cycle{Model: levels.Smoothed{}, Operator: operators.FullWeighting{}, Solver: smoothers.MFISTA{}, Levels: 2}}
	for _, p := range []chain{{Size: 63}, {Size: 63, G: "box"}, {Size: 9000, G: "box"}, {Size: 63, G: "weighted"},
		{Size: 63, G: "elastic"}, {Size: 63, G: "groups"}, {Size: 63, G: "non-negative"}, {Size: 300, G: "own"}} {
		settings := framework.Settings{MaxIterations: 5}
		s := open(t, c, "chain", values{"size": fmt.Sprint(p.Size), "term": p.G})
		got, _ := solve(t.Context(), t, s, host.Choice{Method: "magma-classic", Levels: 2}, settings)
		wantSame(t, p.G, got, must(framework.Solve(t.Context(), &p, local, settings)))
	}
	rough := must(open(t, c, "chain", values{"term": "rough"}).SetUp(t.Context()))
	if _, ok := rough.Level.Term().(framework.Smoothable); ok {
		t.Error("a term gained a smoothing on the way")
	}
}

func TestLargeVectorsCrossBitForBit(t *testing.T) {
	const n = 600_000
	random, x, want := rand.New(rand.NewPCG(3, 4)), make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = math.Ldexp(random.NormFloat64(), random.IntN(200)-100)
	}
	x[1], x[2] = math.Copysign(0, -1), math.SmallestNonzeroFloat64
	f := (&chain{Size: n}).Eval(want, x)
	for _, inline := range []bool{false, true} {
		c := host.NewCatalog(host.Config{Dirs: []string{install(t, "chain")}}.Inline(inline))
		s := open(t, c, "chain", values{"size": fmt.Sprint(n)})
		for range 2 {
			level := must(s.SetUp(t.Context())).Level
			both := level.(framework.Remote).NewVector(2 * n)
			if slices.ContainsFunc(both, func(v float64) bool { return v != 0 }) {
				t.Fatal("a new vector is not zero")
			}
			copy(both, x)
			for _, pair := range [][2][]float64{{both[n:], both[:n]}, {make([]float64, n), x}} {
				if got := level.Eval(pair[0], pair[1]); got != f || !sameBits(pair[0], want) || !sameBits(pair[1], x) {
					t.Errorf("inline %v: the values changed on the way", inline)
				}
			}
		}
	}
}

func TestInstanceCrosses(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	s := open(t, catalog(t, "chain"), "chain", nil)
	i := must(s.SetUp(t.Context()))
	x := make([]float64, 63)
	x[0] = 3
	i.Extend(x)
	if x[62] != 3 || !slices.Equal(i.Layout.Answer(x), []float64{6}) || !slices.Equal(i.Layout.Names, []string{"caf\xe9"}) {
		t.Errorf("the extension is %v and the layout %+v", x[62], i.Layout)
	}
	details := slices.Concat(i.Details, i.Stage(1), must(i.Finish(x)))
	if want := []problems.Detail{{Name: "threads", Value: 1}, {Name: "stage", Text: "1"}, {Name: "first", Value: 3}}; !slices.Equal(details, want) {
		t.Errorf("the details are %v; want %v", details, want)
	}
	if got := i.Level.Term().Value(x); math.Abs(got-6.6) > 1e-12 {
		t.Errorf("g is %v after the stage changed it; want 6.6", got)
	}
}

func TestAPluginsModelRunsBesideABuiltInProblem(t *testing.T) {
	v, mine, stock := regression(t), host.Choice{Model: "mine"}, host.Choice{Model: "smoothed"}
	s := open(t, catalog(t, "model"), "lasso", v, mine, stock)
	settings := framework.Settings{MaxIterations: 5}
	want, _ := solve(t.Context(), t, s, stock, settings)
	got, _ := solve(t.Context(), t, s, mine, settings)
	wantSame(t, "mine", got, want)
	if p := s.Plugins(); len(p) != 3 || p[2].Name != "mine" || p[2].PID != p[0].PID || p[1].Kind != host.Operator || p[1].PID == p[0].PID {
		t.Errorf("the processes are %v", p)
	}

	var reasons []string
	settings.Recorder = recorder(func(e framework.Event) { reasons = append(reasons, e.Reason) })
	mine.Set = values{"mine.decline": "true"}
	if r, _ := solve(t.Context(), t, s, mine, settings); r.Accepted != 0 || !slices.Contains(reasons, "not today") {
		t.Errorf("%d coarse steps, and the reasons %q", r.Accepted, reasons)
	}
}

func TestLogsComeUnderThePluginsName(t *testing.T) {
	var log bytes.Buffer
	logger := hclog.New(&hclog.LoggerOptions{Output: &log, Level: hclog.Debug})
	open(t, host.NewCatalog(host.Config{Dirs: []string{install(t, "chain")}, Logger: logger}), "chain", nil).Close()
	for _, want := range []string{"[WARN]  chain: loading: size=63", "[DEBUG] chain: a stray print"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %q:\n%s", want, &log)
		}
	}
}

func TestInspectionShowsChangedInputs(t *testing.T) {
	ctx := t.Context()
	for _, inline := range []bool{false, true} {
		path := must(filepath.Glob(filepath.Join(install(t, "chain"), "*")))[0]
		in := must(host.NewCatalog(host.Config{Dirs: []string{}}.Inline(inline)).Inspect(ctx, path))
		defer in.Close()
		if err := in.Load(ctx, "chain", values{"fault": "write", "size": "500"}); err != nil || len(in.Parts) != 3 {
			t.Fatal(err, in.Parts)
		}
		x, scores := make([]float64, 500), make([]float64, 500)
		must(in.SetUp(ctx)).Level.Eval(nil, x)
		must(must(in.Operator(ctx, "pairs", values{"fault": "write"})).Build(ctx, framework.Structure{Size: 500, Scores: scores}))
		if x[0] != 42 || scores[0] != 42 {
			t.Errorf("inline %v: the changes to x (%v) and the scores (%v) were lost", inline, x[0], scores[0])
		}
	}
}

func BenchmarkCall(b *testing.B) {
	for name, inline := range map[string]bool{"shared": false, "inline": true} {
		b.Run(name, func(b *testing.B) {
			s := open(b, host.NewCatalog(host.Config{Dirs: []string{install(b, "chain")}}.Inline(inline)), "chain", values{"size": "1"})
			level := must(s.SetUp(b.Context())).Level
			x := framework.NewVector(level)
			for b.Loop() {
				level.Eval(nil, x)
			}
		})
	}
}

func BenchmarkStartAndClose(b *testing.B) {
	c := host.NewCatalog(host.Config{})
	for b.Loop() {
		must(c.Open(b.Context(), "boxqp", values{"example": "torsion", "grid": "7x7"}, host.Choice{})).Close()
	}
}
