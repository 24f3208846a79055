package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/host"
)

func TestNumPyNeedsNoMoreEvaluations(t *testing.T) {
	here, _ := os.Getwd()
	t.Setenv("PYTHONPATH", filepath.Join(here, "..", "..", "python"))
	if err := exec.Command("python3", "-c", "import magma_plugin").Run(); err != nil && os.Getenv("CI") == "" {
		t.Skip("python3 lacks grpcio, protobuf, NumPy or SciPy")
	}
	dir := t.TempDir()
	if err := os.Symlink(filepath.Join(here, "surface.py"), filepath.Join(dir, "magma-plugin-numpy-surface")); err != nil {
		t.Skip("this needs a symbolic link")
	}
	var log strings.Builder
	catalog := host.NewCatalog(host.Config{Dirs: []string{dir}, Logger: hclog.New(&hclog.LoggerOptions{Level: hclog.Trace, Output: &log})})
	got := solveThrough(t, catalog, "numpy-surface", "127")
	want, evaluations := solve(t, 127, operators.FullWeighting{})
	if calls := strings.Count(log.String(), "call=EVAL"); got.Status != framework.Converged || calls == 0 || calls > evaluations || math.Abs(got.Objective-want.Objective) > 1e-10 {
		t.Errorf("NumPy has %v after %d evaluations, and Go %v after %d", got.Objective, calls, want.Objective, evaluations)
	}
}
