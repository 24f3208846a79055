package main

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w+)(?: file=(\\S+))?\n(.*?)^```")
	shellWord   = regexp.MustCompile(`#.*|(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	exitComment = regexp.MustCompile(`# exit (\d+)`)
)

// TestManual runs the manual's commands: each line of an "sh" block that starts
// with magma, in order, in a folder of samples for each page. It must exit with 0,
// or with N after the comment "# exit N". A block with file=NAME is written there.
func TestManual(t *testing.T) {
	skipUnderRace(t)
	pages, _ := filepath.Glob("../../docs/*.md")
	readme, _ := filepath.Glob("../../README.md")
	if len(pages) == 0 {
		t.Fatal("found no page")
	}
	for _, page := range append(pages, readme...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			dir := sampleDir(t)
			for _, block := range fencedBlock.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"), -1) {
				if language, file, body := block[1], block[2], block[3]; file != "" {
					if err := os.WriteFile(filepath.Join(dir, filepath.Base(file)), []byte(body), 0o666); err != nil {
						t.Fatal(err)
					}
				} else if language == "sh" {
					runLines(t, dir, body)
				}
			}
		})
	}
}

// TestHelpExamples runs the examples of the commands that work on the samples.
func TestHelpExamples(t *testing.T) {
	skipUnderRace(t)
	t.Parallel()
	for _, name := range []string{"solve", "compare", "fit", "predict", "recognize", "accuracy", "plugin list", "plugin describe", "version"} {
		dir := sampleDir(t)
		cmd, help, _ := command(dir, append(strings.Fields(name), "--help")...)
		if err := cmd.Run(); err != nil {
			t.Fatal(err)
		}
		_, examples, found := strings.Cut(help.String(), "Examples:")
		if !found {
			t.Errorf("the help of %s has no examples", name)
		}
		runLines(t, dir, examples)
	}
}

func skipUnderRace(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the scripts cover the same code, and these larger solves are slow under the race detector")
	}
}

func sampleDir(t *testing.T) string {
	dir := t.TempDir()
	if err := writeSamples(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func runLines(t *testing.T, dir, script string) {
	for line := range strings.Lines(strings.ReplaceAll(script, "\\\n", " ")) {
		words, want := []string(nil), 0
		for _, word := range shellWord.FindAllString(line, -1) {
			if word[0] != '#' {
				words = append(words, strings.NewReplacer(`'`, "", `"`, "").Replace(word))
			} else if code := exitComment.FindStringSubmatch(word); code != nil {
				want, _ = strconv.Atoi(code[1])
			}
		}
		if len(words) == 0 || words[0] != "magma" {
			continue
		}
		cmd, _, stderr := command(dir, words[1:]...)
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != want {
			t.Errorf("%s: %v, want exit code %d\n%s", strings.TrimSpace(line), err, want, stderr)
		}
	}
}
