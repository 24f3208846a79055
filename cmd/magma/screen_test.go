package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"
)

// mayBeLong reports whether a line is one to copy, which must not be broken: a command or a path.
func mayBeLong(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "magma ") || filepath.IsAbs(line)
}

func checkFitsTheScreen(t *testing.T, dir string, args ...string) (stdout []byte) {
	t.Helper()
	const columns = 80
	stdout, _ = outputOf(t, "magma", dir, nil, args...)
	if len(stdout) == 0 {
		t.Errorf("magma %s printed nothing", strings.Join(args, " "))
	}
	for line := range strings.SplitSeq(string(stdout), "\n") {
		if runewidth.StringWidth(line) > columns && !mayBeLong(line) {
			t.Errorf("magma %s printed a line of over %d columns:\n%s", strings.Join(args, " "), columns, line)
		}
	}
	return stdout
}

func TestResultsFitTheScreen(t *testing.T) {
	skipUnderRace(t)
	t.Parallel()
	dir := sampleDir(t)
	long := strings.Repeat("dose-", 25)
	table := strings.Replace(string(contentOf(t, filepath.Join(dir, "data.csv"))), "y,age,dose", long+"y,"+strings.Repeat("年齢", 30)+","+long, 1)
	mustSucceed(t, os.WriteFile(filepath.Join(dir, "long.csv"), []byte(table), 0o666))
	for _, line := range []string{
		"solve lasso --data data.csv --target y --drop id --intercept --standardize --path 5 --lambda-ratio 1e-7",
		"solve lasso --A A.npy --b b.npy --intercept --path 4 --method fista --max-iter 3",
		"solve lasso --data long.csv --target 2 --drop id --lambda 0.1",
		"solve bucket --A gallery --b probe.png --stop gradient-mapping",
		"solve boxqp --example torsion --grid 31x31",
		"fit --data long.csv --target 2 --drop id --folds 3 --path 5",
		"compare boxqp --example torsion --grid 15x15 --methods magma,restarted-fista --max-iter 9 --repeats 2",
		"recognize --gallery gallery probe.png",
		"accuracy --gallery gallery --probes 1 --occlusion 0",
		"demo --fista-time 10ms",
		"plugin list",
		"plugin describe lasso",
		"plugin describe coordinate-descent",
		"plugin check lasso",
	} {
		checkFitsTheScreen(t, dir, strings.Fields(line)...)
	}
}

func TestHelpFitsTheScreen(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	pending := []string{""}
	for len(pending) > 0 {
		command := pending[0]
		pending = pending[1:]
		help := checkFitsTheScreen(t, dir, strings.Fields(command+" --help")...)
		for _, section := range helpCommands.FindAllSubmatch(help, -1) {
			for line := range strings.Lines(string(section[1])) {
				pending = append(pending, command+" "+strings.Fields(line)[0])
			}
		}
	}
}
