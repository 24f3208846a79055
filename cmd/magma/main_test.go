package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The exit codes that docs/cli.md promises.
const (
	exitFailure  = 1
	exitBadInput = 2
)

// TestMain installs this binary as magma, and beside it as a third party's plugin.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"magma": main, "magma-later": mainWithLaterFlags, "magma-plugin-toy": serveToy})
}

// isolated keeps a test from the user's plugins, and from the race detector's
// pause at each exit.
func isolated(home string) []string {
	return []string{"HOME=" + home, "XDG_CONFIG_HOME=" + home, "AppData=" + home, "GORACE=atexit_sleep_ms=0",
		"MAGMA_PLUGIN_PATH=", "MAGMA_PLUGIN_PINS=", "MAGMA_PLUGIN_ATTACH="}
}

// command returns magma with the given arguments, to be run in dir.
func command(dir string, args ...string) (cmd *exec.Cmd, stdout, stderr *bytes.Buffer) {
	cmd, stdout, stderr = exec.Command("magma", args...), &bytes.Buffer{}, &bytes.Buffer{}
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, append(os.Environ(), isolated(dir)...), stdout, stderr
	return cmd, stdout, stderr
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"), RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, isolated(env.WorkDir)...)
			return writeSamples(env.WorkDir)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "refused": refused, "json": checkJSON},
	})
}

// exits CODE PROGRAM ARGS... runs a program that must exit with the code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d, want %s", code, args[0])
	}
}

// refused TEXT PROGRAM ARGS... runs a program that must exit with 2, and print
// nothing but one line on standard error, with the text in it.
func refused(ts *testscript.TestScript, _ bool, args []string) {
	exits(ts, false, append([]string{"2"}, args[1:]...))
	if message := ts.ReadFile("stderr"); !strings.Contains(message, args[0]) || strings.Count(message, "\n") != 1 || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want one line with %q, and no result", args[0])
	}
}

// json PATH OP WANT checks a field of the JSON on standard output. PATH has dots,
// and may end in length. OP is = for text, or <, > or ~ (to six digits) for numbers.
func checkJSON(ts *testscript.TestScript, _ bool, args []string) {
	field := json.RawMessage(ts.ReadFile("stdout"))
	for key := range strings.SplitSeq(args[0], ".") {
		var object map[string]json.RawMessage
		var array []json.RawMessage
		if json.Unmarshal(field, &array) != nil {
			ts.Check(json.Unmarshal(field, &object))
		}
		for i, element := range array {
			if i == 0 {
				object = map[string]json.RawMessage{}
			}
			object[strconv.Itoa(i)] = element
		}
		if field = object[key]; key == "length" {
			field = fmt.Append(nil, len(object))
		}
	}
	text := strings.Trim(string(field), `"`)
	got, err := strconv.ParseFloat(text, 64)
	if err != nil {
		got = math.NaN()
	}
	want, _ := strconv.ParseFloat(args[2], 64)
	if !map[string]bool{"=": text == args[2], "<": got < want, ">": got > want, "~": math.Abs(got-want) <= 2e-6*math.Abs(want)}[args[1]] {
		ts.Fatalf("%s is %s, want %s %s", args[0], text, args[1], args[2])
	}
}
