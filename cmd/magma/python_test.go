package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
)

// needPython skips a test without a python3 that can run plugins, unless this is CI.
func needPython(t *testing.T) {
	if exec.Command("python3", "-c", "import grpc, google.protobuf, numpy, scipy").Run() != nil && os.Getenv("CI") == "" {
		t.Skip("python3 lacks grpcio, protobuf, NumPy or SciPy")
	}
}

func TestPythonScaffolds(t *testing.T) {
	needPython(t)
	for kind, test := range map[string]struct {
		lines  int
		solves []string
	}{
		"problem":      {30, []string{"mine"}},
		"operator":     {30, []string{"boxqp --example torsion --grid 31x31 --operator mine"}},
		"coarse-model": {60, []string{"boxqp --example torsion --grid 31x31 --coarse-model mine", "theirs --smooth 30 --coarse-model mine"}},
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			script := `export PYTHONPATH="$MAGMA/plugins/python" MAGMA_PLUGIN_PATH="$PWD:$PWD/theirs"
				magma plugin new ` + kind + ` mine --language python --dir . >&2
				test "$(wc -l <magma-plugin-mine)" -le ` + strconv.Itoa(test.lines) + "\n"
			if kind == "coarse-model" {
				script += "magma plugin new problem theirs >&2; (cd theirs; go build -o magma-plugin-theirs .)\n"
			}
			for _, solve := range test.solves {
				script += "magma solve " + solve + " --json\n"
			}
			out := string(asUser(t, script))
			results := json.NewDecoder(strings.NewReader(out))
			for _, solve := range test.solves {
				var run struct {
					Coarse struct{ Accepted int } `json:"coarse_steps"`
				}
				if err := results.Decode(&run); err != nil || run.Coarse.Accepted == 0 {
					t.Errorf("%s takes no coarse step: %v\n%s", solve, err, out)
				}
			}
		})
	}
}
