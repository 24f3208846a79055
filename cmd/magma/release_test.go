package main

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The release_*_test.go files hold today's tree to each release in .ci/releases.
// This one finds the releases, and builds them from the git history.

// release is a line of .ci/releases.
type release struct{ name, commit string }

// eachRelease runs a subtest for each release.
func eachRelease(t *testing.T, test func(*testing.T, release)) {
	rows := readRows(t, filepath.Join(checkoutRoot(t), ".ci", "releases"))
	if len(rows) == 0 {
		t.Fatal(".ci/releases lists no release")
	}
	for _, row := range rows {
		if len(row) != 2 {
			t.Fatalf("%q in .ci/releases is not a name and a commit", row)
		}
		r := release{name: row[0], commit: row[1]}
		t.Run(r.name, func(t *testing.T) { test(t, r) })
	}
}

// fixtures returns the folder of what the release wrote.
func (r release) fixtures() string { return filepath.Join("testdata", "release", r.name) }

// build returns a folder with the release's source, and the path of its magma.
// Without the history it skips the test, but in CI fails it.
func (r release) build(t *testing.T) (source, magma string) {
	git := exec.Command("git", "archive", r.commit)
	git.Dir = checkoutRoot(t)
	archive, err := git.Output()
	if err != nil {
		giveUp := t.Skipf
		if os.Getenv("CI") != "" {
			giveUp = t.Fatalf
		}
		giveUp("this needs git, and commit %s in the history: %v", r.commit, err)
	}
	source = t.TempDir()
	mustSucceed(t, unpack(source, archive))
	magma = filepath.Join(t.TempDir(), "magma")
	goBuild(t, filepath.Join(source, "cmd", "magma"), magma)
	return source, magma
}

func unpack(dir string, archive []byte) error {
	entries := tar.NewReader(bytes.NewReader(archive))
	for {
		entry, err := entries.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		path := filepath.Join(dir, entry.Name)
		switch entry.Typeflag {
		case tar.TypeDir:
			err = os.MkdirAll(path, 0o777)
		case tar.TypeReg:
			content, readErr := io.ReadAll(entries)
			err = errors.Join(readErr, os.WriteFile(path, content, 0o666))
		}
		if err != nil {
			return err
		}
	}
}

// goBuild builds the program in dir. Leaving out the symbols halves the time to link it.
func goBuild(t *testing.T, dir, executable string) {
	t.Helper()
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", executable, ".")
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "GOFLAGS=", "GOWORK=off")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s does not build: %v\n%s", filepath.Base(executable), err, out)
	}
}

// outputOf runs some magma in dir, and returns its standard output, which must not
// be empty. The exit code is left to the caller's reading of that.
func outputOf(t *testing.T, magma, dir string, env []string, args ...string) (stdout []byte, code int) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(magma, args...)
	cmd.Dir = dir
	cmd.Env = append(append(os.Environ(), isolated(dir)...), env...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if len(stdout) == 0 {
		t.Fatalf("magma %s printed no result: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return stdout, cmd.ProcessState.ExitCode()
}

func checkoutRoot(t *testing.T) string {
	root, err := filepath.Abs(filepath.Join("..", ".."))
	mustSucceed(t, err)
	return root
}

// readRows returns the words of each line that is neither empty nor a comment.
func readRows(t *testing.T, path string) (rows [][]string) {
	t.Helper()
	for line := range strings.Lines(string(contentOf(t, path))) {
		words := strings.Fields(line)
		if len(words) > 0 && !strings.HasPrefix(words[0], "#") {
			rows = append(rows, words)
		}
	}
	return rows
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	mustSucceed(t, err)
	return content
}

func mustSucceed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
