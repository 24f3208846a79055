package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/check"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems/files"
)

// TestMain makes this binary the plugin when it is started under that name.
func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	if strings.HasPrefix(filepath.Base(os.Args[0]), "magma-plugin-") {
		main()
		return
	}
	os.Exit(m.Run())
}

func install(t *testing.T) *host.Catalog {
	self, dir := must(os.Executable()), t.TempDir()
	if err := os.Symlink(self, filepath.Join(dir, "magma-plugin-mixture"+filepath.Ext(self))); err != nil {
		t.Skip(err)
	}
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return host.NewCatalog(host.Config{Dirs: []string{dir}, Attach: []string{}})
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// save writes the likelihoods, which lie row by row, and returns the parameters that name them.
func save(t *testing.T, samples int, likelihoods ...float64) map[string]string {
	path := filepath.Join(t.TempDir(), "a.npy")
	if err := files.WriteMatrix(path, samples, len(likelihoods)/samples, likelihoods, nil, nil); err != nil {
		t.Fatal(err)
	}
	return map[string]string{"likelihoods": path}
}

func solve(t *testing.T, parameters map[string]string, choice host.Choice) *framework.Result {
	t.Helper()
	s := must(install(t).Open(t.Context(), "mixture", parameters))
	defer s.Close()
	method, _, err := s.Method(t.Context(), choice)
	if err != nil {
		t.Fatal(err)
	}
	r := must(framework.Solve(t.Context(), must(s.SetUp(t.Context())).Level, method, framework.Settings{MaxIterations: 20_000}))
	if r.Status != framework.Converged {
		t.Fatalf("%v ended as %s at %+v", choice, r.Status, r.Assessment)
	}
	return r
}

// Two coins show heads with the chances 0.9 and 0.1, and a third always lands on its edge. Heads
// in three tosses of four call for the weight w with 0.9 w + 0.1 (1 - w) = 0.75.
func TestWeighsTwoCoins(t *testing.T) {
	tosses := save(t, 4, 0.9, 0.1, 0, 0.9, 0.1, 0, 0.9, 0.1, 0, 0.1, 0.9, 0)
	if r := solve(t, tosses, host.Choice{}); !floats.EqualApprox(r.X, []float64{0.8125, 0.1875, 0}, 1e-5) {
		t.Errorf("the weights are %v", r.X)
	}
	if r := solve(t, save(t, 2, 1, 3, 2, 4), host.Choice{}); r.X[0] > 1e-12 {
		t.Errorf("a component that is worse on every sample has the weight %v", r.X[0])
	}
	if err := must(check.Plugin(t.Context(), install(t), "mixture", tosses)).Err(); err != nil {
		t.Error(err)
	}
}

func TestEntropyPaysThroughProcesses(t *testing.T) {
	const components = 500
	samples := []float64{-4.1, -3, -2.7, -0.2, 0.4, 0.5, 1.1, 3.3, 4.6}
	var likelihoods []float64
	for _, v := range samples {
		for _, mean := range floats.Span(make([]float64, components), -6, 6) {
			likelihoods = append(likelihoods, math.Exp(-(v-mean)*(v-mean)/2))
		}
	}
	parameters := save(t, len(samples), likelihoods...)
	for _, method := range []string{"agm", "magma"} {
		entropy := solve(t, parameters, host.Choice{Method: method})
		euclidean := solve(t, parameters, host.Choice{Method: method, Set: map[string]string{"method.euclidean": "true"}})
		if math.Abs(entropy.Objective/euclidean.Objective-1) > 1e-6 || 2*entropy.Iterations > euclidean.Iterations {
			t.Errorf("%s: %v after %d iterations with entropy, and %v after %d without", method,
				entropy.Objective, entropy.Iterations, euclidean.Objective, euclidean.Iterations)
		}
	}
}

func TestRefusesBadLikelihoods(t *testing.T) {
	for want, parameters := range map[string]map[string]string{
		"--likelihoods": nil,
		"logarithms":    save(t, 2, 1, 1, 1, -3),
		"row 2":         save(t, 2, 1, 1, 0, 0),
	} {
		if _, err := (mixture{parameters["likelihoods"]}).Load(t.Context()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("the error is %v, want one with %s", err, want)
		}
	}
}
