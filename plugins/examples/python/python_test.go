package python

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/host"
)

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	os.Exit(m.Run())
}

// install generates the messages and returns a catalog that has the plugin.
func install(t *testing.T) *host.Catalog {
	if runtime.GOOS == "windows" {
		t.Skip("the example needs Unix sockets")
	}
	dir := t.TempDir()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		path, err := exec.LookPath(python)
		if err != nil || exec.Command(path, "-c", "import grpc, google.protobuf").Run() != nil {
			continue
		}
		args := []string{"-I../../protocol/v1", "--python_out=" + dir, "magma.proto"}
		if exec.Command(path, append([]string{"-m", "grpc_tools.protoc"}, args...)...).Run() != nil && exec.Command("protoc", args...).Run() != nil {
			continue
		}
		source, err := os.ReadFile("denoise.py")
		if err != nil {
			t.Fatal(err)
		}
		_, body, _ := strings.Cut(string(source), "\n")
		if err := os.WriteFile(filepath.Join(dir, "magma-plugin-denoise"), fmt.Appendf(nil, "#!%s\n%s", path, body), 0o700); err != nil {
			t.Fatal(err)
		}
		return host.NewCatalog(host.Config{Dirs: []string{dir}})
	}
	const reason = "no python3 has grpcio, protobuf and a protoc"
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
	return nil
}

func TestDenoise(t *testing.T) {
	const size, weight = 63, 10.0
	catalog, ctx := install(t), t.Context()
	if _, err := catalog.Open(ctx, "denoise", map[string]string{"size": "0"}); err == nil || !strings.Contains(err.Error(), "size must be positive") {
		t.Errorf("a size of 0 gives %v", err)
	}
	s, err := catalog.Open(ctx, "denoise", map[string]string{"size": fmt.Sprint(size), "weight": fmt.Sprint(weight)})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, name := range []string{"magma", "fista"} {
		method, _, err := s.Method(ctx, host.Choice{Method: name})
		if err != nil {
			t.Fatal(err)
		}
		instance, err := s.SetUp(ctx)
		if err != nil {
			t.Fatal(err)
		}
		r, err := framework.Solve(ctx, instance.Level, method, framework.Settings{})
		if err != nil || r.Status != framework.Converged || name == "magma" && r.Accepted == 0 {
			t.Fatalf("%s: %+v, %v", name, r, err)
		}
		// At the optimum x >= 0, the gradient is >= 0, and one of them is 0.
		for i, x := range r.X {
			b := math.Sin(12*float64(i)/size) + 0.3*math.Sin(float64(i*i))
			grad := x - b + weight*(2*x-r.X[max(i-1, 0)]-r.X[min(i+1, size-1)])
			if x < 0 || math.Abs(min(x, grad)) > 1e-4 {
				t.Fatalf("%s: entry %d is %v, with gradient %v", name, i, x, grad)
			}
		}
	}
}
