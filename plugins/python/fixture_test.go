package python

import (
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
)

// Under another name, the test binary is a third party's plugin in Go.
func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	if filepath.Base(os.Args[0]) == "magma-plugin-go-model" {
		sdk.Serve(sdk.Problem("go-model", "", goModel{}))
		return
	}
	must(0, os.Setenv("PYTHONPATH", must(os.Getwd())))
	os.Exit(m.Run())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var hasPython = sync.OnceValue(func() bool {
	return runtime.GOOS != "windows" && exec.Command("python3", "-c", "import magma_plugin").Run() == nil
})

func needPython(t testing.TB) {
	const reason = "python3 lacks grpcio, protobuf, NumPy or SciPy"
	switch {
	case hasPython():
	case os.Getenv("CI") != "":
		t.Fatal(reason)
	default:
		t.Skip(reason)
	}
}

// install returns a folder with the plugins.
func install(t testing.TB) string {
	needPython(t)
	dir := t.TempDir()
	must(0, os.Symlink(must(filepath.Abs("testdata/fixtures.py")), filepath.Join(dir, "magma-plugin-fixtures")))
	must(0, os.Symlink(must(os.Executable()), filepath.Join(dir, "magma-plugin-go-model")))
	return dir
}

// catalog returns one of the plugins, and their log, which may be read once they are closed.
func catalog(t testing.TB) (*host.Catalog, *strings.Builder) {
	var log strings.Builder
	logger := hclog.New(&hclog.LoggerOptions{Level: hclog.Debug, Output: &log})
	return host.NewCatalog(host.Config{Dirs: []string{install(t)}, Logger: logger}), &log
}

type values = map[string]string

func open(t testing.TB, c *host.Catalog, problem string, v values) *host.Session {
	t.Helper()
	s, err := c.Open(t.Context(), problem, v)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// outcome is a solve, with the parts that it had.
type outcome struct {
	*framework.Result
	choice   host.Choice
	instance *problems.Instance
}

func solve(ctx context.Context, t testing.TB, s *host.Session, choice host.Choice, settings framework.Settings) outcome {
	t.Helper()
	method, choice, err := s.Method(t.Context(), choice)
	if err != nil {
		t.Fatal(err)
	}
	instance := must(s.SetUp(ctx))
	r, err := framework.Solve(ctx, instance.Level, method, settings)
	if err != nil {
		t.Fatal(err)
	}
	return outcome{r, choice, instance}
}

func (o outcome) want(t *testing.T, objective float64, mostCycles int) {
	t.Helper()
	if o.Status != framework.Converged || math.Abs(o.Objective-objective) > 2e-6*math.Abs(objective) {
		t.Errorf("%s (%v) at %v, want %v", o.Status, o.Cause, o.Objective, objective)
	}
	if o.Accepted == 0 || o.Tried > mostCycles {
		t.Errorf("%d of %d cycles were accepted; it should need at most %d", o.Accepted, o.Tried, mostCycles)
	}
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q does not say %q", text, word)
		}
	}
}

// goModel is the problem "model" of the fixtures.
type goModel struct {
	Loss      string `param:"loss" help:""`
	Intercept bool   `param:"intercept" help:""`
}

func (p goModel) Load(context.Context) (problems.Data, error) {
	const rows, cols = 40, 150
	data, b := make([]float64, rows*cols), make([]float64, rows)
	for k := range data {
		i, j := k/cols, k%cols
		data[k] = math.Sin(float64(i*j + i + j*j))
	}
	for i := range b {
		b[i] = math.Copysign(1, data[i*cols+3]-data[i*cols+70])
		if p.Loss == "poisson" {
			b[i] = max(b[i], 0)
		}
	}
	losses := map[string]linear.Loss{"squares": linear.Squares{}, "huber": linear.Huber{Width: 1}, "logistic": linear.Logistic{}, "poisson": linear.Poisson{}}
	m := linear.Model{A: linalg.NewDense(rows, cols, data, linalg.RowMajor), B: b, Loss: losses[p.Loss], Intercept: p.Intercept}
	l, err := linear.NewLevel(m, terms.L1{Lambda: 1})
	return &problems.Instance{Level: l}, err
}
