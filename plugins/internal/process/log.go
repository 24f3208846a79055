package process

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/problems/memory"
)

// pluginLog passes the lines that a plugin prints to a logger, each at its level.
// go-plugin could, but it panics on a record whose fields have other types than
// it expects, and drops all of standard output.
type pluginLog struct {
	logger hclog.Logger

	mu       sync.Mutex
	last     string // the line of standard error that best explains a death
	panicked bool   // last is the first line of a Go panic
	starved  string // what to say if the plugin ran out of memory
}

// quotedLength is as much of a line as an error message repeats.
const quotedLength = 300

// output logs a line of standard output.
func (l *pluginLog) output(line string) {
	if !l.record(line) {
		l.logger.Log(levelOf(line, hclog.Debug), line)
	}
}

// errors logs a line of standard error. All from the start of a panic are errors,
// unless its cause is a lack of memory, of which the host's one line says enough.
func (l *pluginLog) errors(line string) {
	if l.record(line) {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	text := strings.TrimSpace(line)
	if text != "" && !l.panicked {
		l.last = text[:min(len(text), quotedLength)]
		l.panicked = strings.HasPrefix(text, "panic: ") || strings.HasPrefix(text, "fatal error: ")
	}
	l.starved = cmp.Or(l.starved, memory.Death(line[:min(len(line), quotedLength)]))
	level := hclog.Debug
	if l.panicked && l.starved == "" {
		level = hclog.Error
	}
	l.logger.Log(levelOf(line, level), line)
}

// lastWords returns a clause that quotes the first line of a Go panic or else the
// last of standard error that is not a record, or nothing if there was none.
func (l *pluginLog) lastWords() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.last == "" {
		return ""
	}
	return fmt.Sprintf(" after printing %q", l.last)
}

// starvation says that the plugin ran out of memory, or nothing if it has not.
func (l *pluginLog) starvation() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.starved
}

// record logs a line if it is in hclog's JSON, and reports whether it is.
func (l *pluginLog) record(line string) bool {
	var fields map[string]json.RawMessage
	if !strings.HasPrefix(strings.TrimSpace(line), "{") || json.Unmarshal([]byte(line), &fields) != nil {
		return false
	}
	level := hclog.LevelFromString(textOf(fields["@level"]))
	if level < hclog.Trace || level > hclog.Error {
		return false
	}
	var pairs []any // as hclog takes them
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if key != "@level" && key != "@message" && key != "@timestamp" {
			pairs = append(pairs, key, textOf(fields[key]))
		}
	}
	if stamp, ok := fields["@timestamp"]; ok {
		pairs = append(pairs, "timestamp", textOf(stamp))
	}
	l.logger.Log(level, textOf(fields["@message"]), pairs...)
	return true
}

// textOf returns a JSON string without its quotes, and any other value as it is written.
func textOf(value json.RawMessage) string {
	text := string(value)
	_ = json.Unmarshal(value, &text) // It leaves text alone unless value is a string.
	return text
}

// levelOf returns the level that a line starts with, as in "[WARN] ...".
func levelOf(line string, otherwise hclog.Level) hclog.Level {
	for level := hclog.Trace; level <= hclog.Error; level++ {
		if strings.HasPrefix(line, "["+strings.ToUpper(level.String())+"]") {
			return level
		}
	}
	return otherwise
}
