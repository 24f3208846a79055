package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/problems/files"
)

var recordReleases = flag.Bool("record", false, "run testdata/release/session with each release that has no fixtures yet")

// sameAnswer bounds the difference of two solves to --tol 1e-10. The error of x
// is about the square root of that of the objective.
const sameAnswer = 1e-4

// releasedCommand is a line of commands.txt.
type releasedCommand struct {
	result string // the file that holds its JSON
	code   string // its exit code
	args   []string
}

func releasedCommands(t *testing.T, dir string) (list []releasedCommand) {
	for _, row := range readRows(t, filepath.Join(dir, "commands.txt")) {
		list = append(list, releasedCommand{result: row[0], code: row[1], args: row[2:]})
	}
	return list
}

// run returns the command's JSON.
func (c releasedCommand) run(t *testing.T, magma, dir string) []byte {
	stdout, code := outputOf(t, magma, dir, nil, c.args...)
	if strconv.Itoa(code) != c.code {
		t.Errorf("the exit code is %d, want %s", code, c.code)
	}
	return stdout
}

// valueOf returns the value of one of the command's flags, or "".
func (c releasedCommand) valueOf(flag string) string {
	i := slices.Index(c.args, flag)
	if i < 0 {
		return ""
	}
	return c.args[i+1]
}

// record writes the release's fixtures: the session, and all that it makes of it.
func (r release) record(t *testing.T) {
	_, magma := r.build(t)
	dir := r.fixtures()
	mustSucceed(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "release", "session"))))
	for _, c := range releasedCommands(t, dir) {
		mustSucceed(t, os.WriteFile(filepath.Join(dir, c.result), c.run(t, magma, dir), 0o666))
	}
	names := strings.Join(namesOf(t, magma), "\n") + "\n"
	mustSucceed(t, os.WriteFile(filepath.Join(dir, namesFile), []byte(names), 0o666))
}

// TestReleasedOutput runs each release's commands again, and compares what they write.
func TestReleasedOutput(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		_, err := os.Stat(r.fixtures())
		if err != nil && !*recordReleases {
			t.Fatalf("%v; make it with go test -run TestReleasedOutput -record", err)
		}
		if err != nil {
			r.record(t)
		}
		for _, c := range releasedCommands(t, r.fixtures()) {
			t.Run(c.result, func(t *testing.T) { replay(t, r.fixtures(), c) })
		}
	})
}

func replay(t *testing.T, released string, c releasedCommand) {
	today := t.TempDir()
	mustSucceed(t, os.CopyFS(today, os.DirFS(released)))
	answer, trace := c.valueOf("--out"), c.valueOf("--trace")
	for _, output := range []string{answer, trace} {
		if output != "" {
			mustSucceed(t, os.Remove(filepath.Join(today, output)))
		}
	}
	result := contentOf(t, filepath.Join(released, c.result))
	compareJSON(t, "", result, c.run(t, "magma", today))
	if trace != "" {
		compareTraces(t, filepath.Join(released, trace), filepath.Join(today, trace))
	}
	if answer == "" {
		return
	}
	compareAnswers(t, filepath.Join(released, answer), filepath.Join(today, answer))
	if c.valueOf("--path") == "" {
		start, err := filepath.Abs(filepath.Join(released, answer))
		mustSucceed(t, err)
		c.args = append(c.args, "--x0", start)
		compareJSON(t, "", fieldsOf(t, result, "status", "objective"), c.run(t, "magma", today))
	}
}

// fieldsOf returns a JSON object with only the named fields.
func fieldsOf(t *testing.T, object []byte, names ...string) []byte {
	var all map[string]json.RawMessage
	mustSucceed(t, json.Unmarshal(object, &all))
	kept := map[string]json.RawMessage{}
	for _, name := range names {
		kept[name] = all[name]
	}
	text, err := json.Marshal(kept)
	mustSucceed(t, err)
	return text
}

// settledFields keep their values. The others, such as counts of iterations,
// times and messages, keep only their types.
var settledFields = []string{"problem", "method", "label", "stop", "status", "objective", "tolerance", "lambda", "intercept", "identity", "outcome"}

// compareJSON checks that today's value has all that the released one has.
func compareJSON(t *testing.T, path string, released, today json.RawMessage) {
	kind := kindOfJSON(released)
	if kindOfJSON(today) != kind {
		t.Errorf("%s was %s, and is now %s", path, kind, kindOfJSON(today))
		return
	}
	switch {
	case kind == "an object":
		var was, is map[string]json.RawMessage
		mustSucceed(t, json.Unmarshal(released, &was))
		mustSucceed(t, json.Unmarshal(today, &is))
		for key := range was {
			compareJSON(t, path+"."+key, was[key], is[key])
		}
	case kind == "an array":
		compareArrays(t, path, released, today)
	case slices.Contains(settledFields, fieldName(path)) && !sameValue(string(released), string(today)):
		t.Errorf("%s was %s, and is now %s", path, released, today)
	}
}

func fieldName(path string) string { return path[strings.LastIndex(path, ".")+1:] }

// openLists may gain, lose or reorder entries, so only their first ones are compared.
var openLists = []string{"levels", "plugins", "parameters", "findings"}

func compareArrays(t *testing.T, path string, released, today json.RawMessage) {
	var was, is []json.RawMessage
	mustSucceed(t, json.Unmarshal(released, &was))
	mustSucceed(t, json.Unmarshal(today, &is))
	if slices.Contains(openLists, fieldName(path)) {
		was = was[:min(len(was), 1)]
		is = is[:min(len(is), len(was))]
	}
	if len(is) != len(was) {
		t.Errorf("%s had %d entries, and now has %d", path, len(was), len(is))
		return
	}
	for i := range was {
		compareJSON(t, fmt.Sprintf("%s.%d", path, i), was[i], is[i])
	}
}

func kindOfJSON(value json.RawMessage) string {
	if len(value) == 0 {
		return "missing"
	}
	switch value[0] {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return "a string"
	case 't', 'f':
		return "a Boolean"
	case 'n':
		return "null"
	}
	return "a number"
}

func sameValue(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	if errX != nil || errY != nil {
		return a == b
	}
	return math.Abs(x-y) <= sameAnswer*math.Abs(x)
}

// compareTraces lets new columns follow the released ones, since a reader may count them.
func compareTraces(t *testing.T, released, today string) {
	was, err := csv.NewReader(bytes.NewReader(contentOf(t, released))).ReadAll()
	mustSucceed(t, err)
	is, err := csv.NewReader(bytes.NewReader(contentOf(t, today))).ReadAll()
	mustSucceed(t, err)
	if len(is) < 2 || len(is[0]) < len(was[0]) || !slices.Equal(is[0][:len(was[0])], was[0]) {
		t.Fatalf("the trace had the columns %v, and is now %v", was[0], is)
	}
	// The first step is the start, which no method changes.
	for i, column := range was[0] {
		if column != "seconds" && !sameValue(was[1][i], is[1][i]) {
			t.Errorf("the first %s was %q, and is now %q", column, was[1][i], is[1][i])
		}
	}
}

// compareAnswers reads both files with today's reader.
func compareAnswers(t *testing.T, released, today string) {
	var options files.Options
	if headerOf(t, released)[0] == "name" {
		options.Drop = []string{"name"}
	}
	was, err := files.ReadMatrix(t.Context(), released, options)
	mustSucceed(t, err)
	is, err := files.ReadMatrix(t.Context(), today, options)
	mustSucceed(t, err)
	if mat.Norm(was.A, 1) == 0 || !mat.EqualApprox(was.A, is.A, sameAnswer) {
		t.Errorf("the answer was\n%v\nand is now\n%v", mat.Formatted(was.A), mat.Formatted(is.A))
	}
	// Other programs read the files too, by the header on the first line.
	wasHeader, isHeader := headerOf(t, released), headerOf(t, today)
	if !slices.EqualFunc(wasHeader, isHeader, sameValue) {
		t.Errorf("the header was %q, and is now %q", wasHeader, isHeader)
	}
}

// headerOf splits a file's first line, so that a lambda in a column's name stands alone.
func headerOf(t *testing.T, path string) []string {
	line, _, _ := strings.Cut(string(contentOf(t, path)), "\n")
	return strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune("\"=,\r", r) })
}
