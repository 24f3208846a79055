package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
)

func command(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, log bytes.Buffer
	return execute(t.Context(), args, &out, &log), out.String(), log.String()
}

// rows returns the lines of a report that start with the given cells.
func rows(report, start string) (found []string) {
	for line := range strings.Lines(report) {
		if strings.HasPrefix(line, "| "+start+" |") {
			found = append(found, line)
		}
	}
	return found
}

func TestEndToEnd(t *testing.T) {
	dir := t.TempDir()
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", dir, "../magma").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))

	t.Run("without peers", func(t *testing.T) {
		missing := filepath.Join(dir, "missing")
		code, out, log := command(t, "--quick", "--python", missing, "--rscript", missing, "lasso", "lasso:golub", "models", "path", "bucket", "pursuit", "boxqp", "paper", "kernels")
		// The surface, mixture and rpca suites are left out, since they build plugins, and so is that of MPI.
		if code != 0 || strings.Count(out, "\n### ") != len(new(bench).tables())-4 {
			t.Fatalf("exit %d\n%s\n%s", code, out, log)
		}
		for _, want := range []string{"glmnet is skipped", "TAO is skipped", "`--data`: golub", "| obstacle | 30 x 30 | 6.88708", "| magma-classic, restarted |"} {
			if !strings.Contains(out, want) {
				t.Errorf("the report lacks %q:\n%s", want, out)
			}
		}
	})

	t.Run("a wrong answer fails", func(t *testing.T) {
		b := &bench{options: options{repeats: 1, cap: 1e9, limit: 1e10}}
		b.scratch = &dataset.Folder{Dir: t.TempDir()}
		if err := b.findMagma(); err != nil {
			t.Fatal(err)
		}
		posed, _ := b.pose(grid{example: "torsion", n: 9})
		_, other := b.pose(grid{example: "bearing", n: 9})
		posed.check = other.Check
		if _, err := b.certify(t.Context(), posed); err == nil || !strings.Contains(err.Error(), "not certified") {
			t.Errorf("the answer to another problem gave %v", err)
		}
	})

	// A peer's ratio is a plain number only if its answer checked.
	for _, c := range []struct{ peer, name, row string }{
		{"sklearn", "lasso:correlated-small", "correlated"},
		{"lars", "lasso:correlated-small", "correlated"},
		{"glmnet", "lasso:correlated-small", "correlated"},
		{"numpy", "bucket:generated-120", "generated faces"},
		{"highs", "pursuit:planted-small", "20 planted"},
		{"dalm", "pursuit:generated-60", "generated faces"},
		{"tao", "boxqp:versus-torsion-63", "torsion"},
		{"lbfgsb", "boxqp:versus-torsion-63", "torsion"},
	} {
		t.Run(c.peer, func(t *testing.T) {
			t.Parallel()
			code, out, log := command(t, "--repeats", "1", "--variants", "1", "--peers", c.peer, c.name)
			if strings.Contains(out, "is skipped") {
				t.Skip("not installed")
			}
			if found := rows(out, c.row); code != 0 || len(found) != 1 || !strings.Contains(found[0], "x |") || strings.Contains(found[0], ">") {
				t.Errorf("exit %d\n%s\n%s", code, out, log)
			}
		})
	}
}

func TestBadUsage(t *testing.T) {
	for args, want := range map[string]string{
		"lasso:nothing":         `"lasso:nothing"`,
		"lasoo":                 `"lasoo"`,
		"--cap 0s":              "--cap",
		"--starts -1":           "--starts",
		"--peers celer":         `"celer"`,
		"--faces gallery":       "GALLERY,PROBE",
		"--data no-such-folder": "no-such-folder",
		"--magma no-such-magma": "no-such-magma",
	} {
		if code, out, log := command(t, strings.Fields(args)...); code != 2 || out != "" || !strings.Contains(log, want) {
			t.Errorf("%s: exit %d, %q, %q; want 2 and a message with %s", args, code, out, log, want)
		}
	}
}

func TestLeadIsOverTheFastestPeer(t *testing.T) {
	met := rival{Outcome: &peer.Outcome{Seconds: 4, Met: true}}
	capped := rival{Outcome: &peer.Outcome{Seconds: 20, Capped: true}}
	gaveUp := rival{Outcome: &peer.Outcome{Seconds: 1}}
	for want, rivals := range map[string][]rival{
		"2.00x": {gaveUp, capped, met, {}}, "> 10.0x": {capped, gaveUp}, "> 0.50x": {gaveUp}, "-": {{}},
	} {
		if got := lead(2, rivals...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
