package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/check"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/smoothers"
)

type counted struct {
	surface
	evaluations int
}

func (c *counted) Eval(grad, x []float64) float64 {
	c.evaluations++
	return c.surface.Eval(grad, x)
}

func solve(t testing.TB, size int, op framework.TransferOperator) (r *framework.Result, evaluations int) {
	data, err := surface{Size: size}.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	l := &counted{surface: data.(*problems.Instance).Level.(surface)}
	cycle := framework.Cycle{Model: levels.Newton{}, Operator: op, Smoother: smoothers.Auto{}, Solver: smoothers.Auto{}}
	r, err = framework.Solve(t.Context(), l, framework.MAGMA{Cycle: cycle}, framework.Settings{})
	if err != nil || r.Status != framework.Converged {
		t.Fatalf("%+v, %v", r, err)
	}
	return r, l.evaluations
}

func TestEvaluationsDoNotGrowWithTheGrid(t *testing.T) {
	for size, want := range map[int]float64{63: 1.344531992, 127: 1.344666113} {
		for _, op := range []framework.TransferOperator{operators.FullWeighting{}, operators.Aggregation{}} {
			if r, evaluations := solve(t, size, op); math.Abs(r.Objective-want) > 1e-9 || evaluations > 200 {
				t.Errorf("size %d, %T: the area is %.10f after %d evaluations", size, op, r.Objective, evaluations)
			}
		}
	}
}

// TestMain lets the test binary stand in for the plugin.
func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	if strings.HasPrefix(filepath.Base(os.Args[0]), "magma-plugin-") {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestThePluginTakesTheSameSteps(t *testing.T) {
	self, err := os.Executable()
	dir := t.TempDir()
	if err != nil || os.Symlink(self, filepath.Join(dir, "magma-plugin-surface")) != nil {
		t.Skip("this needs a symbolic link")
	}
	got := solveThrough(t, host.NewCatalog(host.Config{Dirs: []string{dir}}), "surface", "100")
	if want, _ := solve(t, 100, operators.FullWeighting{}); !slices.Equal(got.X, want.X) {
		t.Errorf("through the plugin: %d cycles and %v; directly: %d cycles", got.Tried, got.Status, want.Tried)
	}
}

// solveThrough solves a plugin's problem with the default parts.
func solveThrough(t *testing.T, catalog *host.Catalog, problem, size string) *framework.Result {
	s, err := catalog.Open(t.Context(), problem, map[string]string{"size": size}, host.Choice{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	method, _, err := s.Method(t.Context(), host.Choice{})
	if err != nil {
		t.Fatal(err)
	}
	in, err := s.SetUp(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	got, err := framework.Solve(t.Context(), in.Level, method, framework.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestContracts(t *testing.T) {
	if err := check.Problem(t.Context(), surface{Size: 9}).Err(); err != nil {
		t.Error(err)
	}
}

func BenchmarkSurface(b *testing.B) {
	for _, size := range []int{63, 127, 255, 511, 1023} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				r, evaluations := solve(b, size, operators.FullWeighting{})
				b.ReportMetric(float64(evaluations), "evaluations")
				b.ReportMetric(float64(r.Tried), "cycles")
				b.ReportMetric(float64(r.Iterations), "iterations")
				b.Logf("the area is %.10f", r.Objective)
			}
		})
	}
}
