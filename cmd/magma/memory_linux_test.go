//go:build !race

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Limits on address space, in the kilobytes of "ulimit -v".
const (
	fourGB = 4_000_000
	twoGB  = 2_000_000
)

// confined runs a command line of magma under such a limit.
func confined(t *testing.T, limit int, dir, line string) (code int, message string) {
	t.Helper()
	cmd := exec.Command("sh", "-c", fmt.Sprintf("ulimit -v %d && exec magma %s", limit, line))
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), isolated(dir)...), &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState.ExitCode(), stderr.String()
}

// hugeSamples returns a folder with the samples, and with tiny files of huge matrices.
func hugeSamples(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := writeSamples(dir); err != nil {
		t.Fatal(err)
	}
	svmlight := func(cols int) string { return fmt.Sprintf("1 1:1\n2 5:1\n3 %d:1\n", cols) }
	for name, content := range map[string]string{
		"wide.svm": svmlight(20_000), "wider.svm": svmlight(1 << 20), "widest.svm": svmlight(1 << 26),
		"huge.mtx":       "%%MatrixMarket matrix coordinate real general\n30000000 30000000 1\n1 1 1\n",
		"pair/ann/1.pgm": "P2 2 2 255 1 2 3 4\n",
		"pair/bob/1.pgm": "P2 2 2 255 4 3 2 1\n",
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	dir := hugeSamples(t)
	oneLine := regexp.MustCompile(`^magma: .* needs [\d.]+ GB of memory, but only [\d.]+ [GM]B is left of the 4.1 GB that ulimit -v allows.*\n$`)
	for _, line := range []string{
		"solve boxqp --example torsion --grid 8192x8192",
		"compare boxqp --example bearing --grid 100x100000 --in-process",
		"solve boxqp --Q huge.mtx --c 1",
		"solve lasso --data widest.svm --lambda 1",
		"solve bucket --A pair --b pair/ann/1.pgm --resize 4000x4000",
		"solve bucket --A gallery --b probe.png --resize 9000000x1",
		"recognize --gallery pair probe.png --resize 4000x4000",
		"accuracy --gallery gallery --resize 10000x10000",
		"solve toy --size 100000000",
	} {
		if code, message := confined(t, fourGB, dir, line); code != exitBadInput || !oneLine.MatchString(message) {
			t.Errorf("magma %s: exit code %d and %.500q; want 2, and one line with both sizes", line, code, message)
		}
	}
}

func TestWhatFitsIsSolved(t *testing.T) {
	dir := hugeSamples(t)
	for _, line := range []string{
		"solve boxqp --example torsion --grid 511x511 --threads 1000",
		"recognize --gallery gallery probe.png --threads 1000",
		"solve lasso --data wider.svm --lambda 1",
	} {
		if code, message := confined(t, fourGB, dir, line); code != 0 || message != "" {
			t.Errorf("magma %s: exit code %d and %.500q", line, code, message)
		}
	}
}

func TestPathKeepsOnlyItsNonzeros(t *testing.T) {
	// In full they would take 0.8 GB, more than is left.
	const line = "solve lasso --data wide.svm --path 5000 --out-sparse path.mtx --in-process"
	if code, message := confined(t, twoGB, hugeSamples(t), line); code != 0 {
		t.Errorf("exit code %d and %.500q", code, message)
	}
}

func TestRunningOutIsOneLine(t *testing.T) {
	dir := hugeSamples(t)
	oneLine := regexp.MustCompile(`^magma: .* ran out of memory: it needs more than the 4.1 GB that ulimit -v allows\n$`)
	for line, want := range map[string]int{
		"solve toy --fault hoard": exitFailure, // in the plugin
		// The host's check passes, and then the vectors of a whole hierarchy do not fit.
		"solve toy --size 50000000": exitBadInput,
	} {
		if code, message := confined(t, fourGB, dir, line); code != want || !oneLine.MatchString(message) {
			t.Errorf("magma %s: exit code %d and %.500q; want %d and one line", line, code, message, want)
		}
	}
}
