package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/magma-opt/magma/plugins/host"
)

var authorsBlock = regexp.MustCompile("(?ms)^```(\\w+)(?: (file|func)=(\\S+))?\n(.*?)^```")

func readPage(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join("..", "..", "docs", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// asUser runs a shell script in an empty folder, with Go but no network, and returns its standard output.
func asUser(t *testing.T, script string) []byte {
	_, noGo := exec.LookPath("go")
	if _, noShell := exec.LookPath("sh"); noGo != nil || noShell != nil || testing.Short() {
		t.Skip("this builds plugins, with go and sh")
	}
	var trace strings.Builder
	cmd := exec.Command("sh", "-exc", script)
	cmd.Dir, cmd.Stderr = t.TempDir(), &trace
	checkout, _ := filepath.Abs("../..")
	// HOME stays, since Go finds its caches by it.
	cmd.Env = append(os.Environ(), "MAGMA="+checkout, "MAGMA_PLUGIN_PATH=", "MAGMA_PLUGIN_PINS=", "MAGMA_PLUGIN_ATTACH=", "GORACE=atexit_sleep_ms=0", "GOPROXY=off", "GOFLAGS=-ldflags=-w", "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, out, &trace)
	}
	return out
}

// TestAuthorsPages follows each page: it runs the commands of the console blocks,
// saves a block with file=NAME, and lets one with func=NAME replace main in that file.
// The output blocks must then show what was printed.
func TestAuthorsPages(t *testing.T) {
	for _, page := range []string{"write-a-problem.md", "operators.md", "coarse-models.md", "library.md", "python.md", "tutorial.md", "../README.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			var script, shown strings.Builder
			if page == "python.md" {
				needPython(t)
				script.WriteString(`export PYTHONPATH="$MAGMA/plugins/python"` + "\n")
			}
			for _, block := range authorsBlock.FindAllStringSubmatch(readPage(t, page), -1) {
				switch language, use, file, body := block[1], block[2], block[3], block[4]; {
				case use == "file":
					fmt.Fprintf(&script, "cat > %s <<'END'\n%sEND\n", file, body)
				case use == "func":
					fmt.Fprintf(&script, "sed '/^func main/,/^}/d' %s > edited\ncat edited - > %[1]s <<'END'\n%sEND\n", file, body)
				case language == "console":
					script.WriteString(strings.ReplaceAll("\n"+body, "\n$ ", "\n"))
				case language == "output":
					shown.WriteString(body)
				case language == "go":
					t.Errorf("this code is not compiled:\n%s", body)
				}
			}
			out := string(asUser(t, script.String()+`test -z "$(gofmt -l .)"`))
			if !strings.Contains(out, "converged") {
				t.Errorf("nothing was solved:\n%s", out)
			}
			wantShown(t, shown.String(), out)
		})
	}
}

func TestScaffoldsTakeCoarseSteps(t *testing.T) {
	for kind, solve := range map[string]string{"problem": "mine", "coarse-model": "boxqp --example torsion --grid 31x31 --coarse-model mine"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			out := asUser(t, "magma plugin new "+kind+` mine --dir 'a folder' >&2; cd 'a folder'; test -z "$(gofmt -l .)"; go build -o magma-plugin-mine .
				MAGMA_PLUGIN_PATH=. magma solve `+solve+" --json")
			var run struct {
				Status string
				Coarse struct{ Accepted int } `json:"coarse_steps"`
			}
			if err := json.Unmarshal(out, &run); err != nil || run.Status != "converged" || run.Coarse.Accepted == 0 {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}

// TestTableOfPairs holds the table in docs/operators.md true and whole.
func TestTableOfPairs(t *testing.T) {
	t.Parallel()
	names := map[host.Kind][]string{}
	for _, p := range host.NewCatalog(host.Config{}).BuiltIn() {
		names[p.Kind] = append(names[p.Kind], p.Name)
	}
	cells, header := map[[3]string]string{}, []string(nil)
	for line := range strings.Lines(strings.NewReplacer("`", "", "*", "").Replace(readPage(t, "operators.md"))) {
		row := strings.Split(strings.Trim(line, "| \n"), " | ")
		if row[0] == "Problem" {
			header = row
		}
		for i := 2; i < len(row) && len(row) == len(header); i++ {
			cells[[3]string{row[0], row[1], header[i]}] = row[i]
		}
	}
	dir, flags := sampleDir(t), map[string]string{
		"lasso": "--A A.npy --b b.npy --lambda-ratio 0.1", "bucket": "--A gallery --b probe.png --lambda 0.01", "boxqp": "--example torsion --grid 31x31",
	}
	for problem := range flags {
		for _, model := range names[host.CoarseModel] {
			for _, operator := range names[host.Operator] {
				cmd, stdout, stderr := command(dir, strings.Fields(fmt.Sprintf("solve %s %s --coarse-model %s --operator %s", problem, flags[problem], model, operator))...)
				err, want := cmd.Run(), cells[[3]string{problem, model, operator}]
				reason, refused := strings.CutPrefix(want, "refused: ")
				refused = refused && cmd.ProcessState.ExitCode() == 2 && stdout.Len() == 0 && strings.Contains(stderr.String(), reason)
				if converged := want == "converges" && err == nil; !converged && !refused {
					t.Errorf("%s, %s, %s: the table says %q, but: %v\n%s", problem, model, operator, want, err, stderr)
				}
			}
		}
	}
}
