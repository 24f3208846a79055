package host_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
)

// The test binary is every program that the tests need, by the name it is run under.
var roles = map[string]func(){
	"chain": func() {
		sdk.Serve(sdk.Problem("chain", "a test problem", chain{Size: 63}),
			sdk.Operator("pairs", "a test operator", pairs{}), sdk.Operator("picker", "another", operators.Support{}))
	},
	"model":  func() { sdk.Serve(sdk.CoarseModel("mine", "a test model", model{}), builtin.Problems()) },
	"lonely": func() { sdk.Serve(sdk.CoarseModel("lonely", "a model with no problem", model{})) },
	"twin":   func() { sdk.Serve(sdk.Problem("chain", "a second chain", chain{})) },
	"chatty": func() { fmt.Println("loading weights"); sdk.Serve() },
	"future": func() { fmt.Println("1|99|unix|none|grpc"); time.Sleep(time.Minute) },
	"mute":   func() { time.Sleep(time.Minute) },
	"early":  func() { panic("no licence") },
}

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	if role := roles[strings.TrimSuffix(strings.TrimPrefix(filepath.Base(os.Args[0]), "magma-plugin-"), ".exe")]; role != nil {
		role()
		return
	}
	// The race detector otherwise lingers for a second at each exit.
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0 halt_on_error=1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// install returns a folder with the named plugins.
func install(t testing.TB, names ...string) string {
	t.Helper()
	dir, self := t.TempDir(), must(os.Executable())
	for _, name := range names {
		if runtime.GOOS == "windows" {
			name += ".exe"
		}
		if err := os.Symlink(self, filepath.Join(dir, "magma-plugin-"+name)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func catalog(t testing.TB, names ...string) *host.Catalog {
	return host.NewCatalog(host.Config{Dirs: []string{install(t, names...)}})
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type values = map[string]string

func open(t testing.TB, c *host.Catalog, problem string, v values, choices ...host.Choice) *host.Session {
	t.Helper()
	s, err := c.Open(t.Context(), problem, v, choices...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func solve(ctx context.Context, t testing.TB, s *host.Session, choice host.Choice, settings framework.Settings) (*framework.Result, *problems.Instance) {
	t.Helper()
	method, _, err := s.Method(t.Context(), choice)
	if err != nil {
		t.Fatal(err)
	}
	instance := must(s.SetUp(ctx))
	r, err := framework.Solve(ctx, instance.Level, method, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r, instance
}

func wantError(t *testing.T, err error, status framework.Status, words ...string) {
	t.Helper()
	if got, _ := framework.StatusOf(err); err == nil || got != status {
		t.Fatalf("got %v; want an error with status %q", err, status)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not say %q", err, word)
		}
	}
}

// chain is |x - b|^2 / 2 + 50 |Dx|^2 / 2 + g, with faults on demand.
type chain struct {
	Size  int    `param:"size" help:"variables"`
	G     string `param:"term" help:"g"`
	Fault string `param:"fault" help:"what goes wrong"`

	calls int
	shift float64
}

func (c chain) Load(context.Context) (problems.Data, error) {
	if c.Size < 1 {
		return nil, errors.New("the size must be positive")
	}
	sdk.Logger().Warn("loading", "size", c.Size)
	fmt.Println("a stray print")
	return c, nil
}

func (c chain) SetUp(context.Context) (*problems.Instance, error) {
	i := &problems.Instance{
		Level: &c, Details: []problems.Detail{{Name: "threads", Value: float64(runtime.GOMAXPROCS(0))}},
		Layout: problems.Layout{Size: 1, Scale: []float64{2}, Names: []string{"caf\xe9"}},
		Extend: func(x []float64) { x[len(x)-1] = x[0] },
		Finish: func(x []float64) ([]problems.Detail, error) {
			return []problems.Detail{{Name: "first", Value: x[0]}}, nil
		},
		Stages: 2,
		Stage: func(k int) []problems.Detail {
			c.shift = float64(k)
			return []problems.Detail{{Name: "stage", Text: fmt.Sprint(k)}}
		},
	}
	if c.Fault == "layout" {
		i.Layout.Scale = []float64{1, 2}
	}
	return i, nil
}

func (c *chain) Dim() int { return c.Size }

func (c *chain) Eval(grad, x []float64) (f float64) {
	if c.calls++; c.calls > 40 || c.Fault == "write" {
		switch c.Fault {
		case "panic":
			panic("out of ideas")
		case "crash":
			go panic("out of ideas")
			select {}
		case "hang":
			time.Sleep(time.Minute)
		case "slow":
			time.Sleep(5 * time.Millisecond)
		case "nan":
			return math.NaN()
		case "write":
			x[0] = 42
		}
	}
	for i, v := range x {
		r, jump := v-math.Sin(float64(i)/9), x[min(i+1, len(x)-1)]-v
		if f += r*r/2 + 25*jump*jump; grad != nil {
			grad[i] = r + 50*(v-x[max(i-1, 0)]-jump)
		}
	}
	return f
}

func (c *chain) Term() framework.Term {
	each := func(v float64) []float64 {
		s := make([]float64, c.Size)
		for i := range s {
			s[i] = v
		}
		return s
	}
	switch c.G {
	case "box":
		return terms.Box{Lower: each(math.Inf(-1)), Upper: each(0.5)}
	case "weighted":
		return terms.WeightedL1{Weights: each(0.1)}
	case "elastic":
		return terms.ElasticNet{L1: 0.1, L2: 0.2}
	case "groups":
		return terms.GroupL2{Lambda: 0.3, Groups: [][]int{{0, 2}, {5, 6, 7}}}
	case "non-negative":
		return terms.NonNegative{}
	case "own":
		return struct{ terms.L1 }{terms.L1{Lambda: 0.1}}
	case "rough":
		return struct{ framework.Term }{terms.L1{Lambda: 0.1}}
	case "short":
		return terms.Box{Lower: []float64{0}}
	case "stray":
		return terms.GroupL2{Lambda: 1, Groups: [][]int{{c.Size}}}
	}
	return terms.L1{Lambda: 0.1 + c.shift}
}

func (c *chain) Certify([]float64) (framework.Assessment, error) {
	if c.Fault == "unbounded" {
		return framework.Assessment{}, fmt.Errorf("%w: variable 3 falls for ever", framework.Unbounded)
	}
	return framework.Assessment{}, errors.ErrUnsupported
}

func (c *chain) Structure(framework.Uses) (s framework.Structure) {
	if c.Fault == "graph" {
		s.Graph = linalg.FromTriplets(c.Size, c.Size, []int32{0}, []int32{0}, []float64{1})
		s.Graph.Index[0] = -1
	}
	return s
}

// pairs is full weighting, with faults on demand.
type pairs struct {
	Fault string `param:"fault" help:"what goes wrong"`
}

func (pairs) Uses() framework.Uses { return framework.Uses{} }

func (p pairs) Build(ctx context.Context, s framework.Structure) (*framework.Transfer, error) {
	switch p.Fault {
	case "rows":
		s.Size, s.Grid = s.Size+2, nil
	case "nothing":
		return nil, nil
	case "exit":
		os.Exit(3)
	case "hang":
		time.Sleep(time.Minute)
	case "write":
		s.Scores[0] = 42
	}
	t, err := operators.FullWeighting{}.Build(ctx, s)
	if p.Fault == "index" {
		t.P.Index[0] = int32(s.Size)
	}
	return t, err
}

// model is the smoothed one, unless it always declines.
type model struct {
	Decline bool `param:"decline" help:"skip every correction"`
}

func (m model) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	c, err := levels.Smoothed{}.Coarsen(ctx, fine, op, depth)
	if m.Decline && err == nil {
		c = declining{c}
	}
	return c, err
}

type declining struct{ framework.Coarse }

func (declining) Center(context.Context, []float64, []float64) error {
	return framework.Skip("not today")
}

type recorder func(framework.Event)

func (r recorder) Record(e framework.Event) { r(e) }
