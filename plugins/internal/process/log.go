package process

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/problems/memory"
)

// relay is the logger for go-plugin. It drops what that says of its own, which
// the host's errors say better, and passes on what the plugin logs.
type relay struct {
	hclog.Logger
	plugin hclog.Logger
	// started is closed once the process exists: go-plugin then asks for its logger.
	started chan struct{}
	once    sync.Once
}

func (r *relay) Named(name string) hclog.Logger {
	if name == "stdio" {
		return r.Logger
	}
	r.once.Do(func() { close(r.started) })
	return r.plugin
}

// lastWords keeps the line of standard error that best explains a death: the
// first of a Go panic, or else the last that is not a log record.
type lastWords struct {
	mu         sync.Mutex
	line, best string
	panicked   bool
	starved    string // what to say if it ran out of memory
}

// Write is given each line and then its newline.
func (w *lastWords) Write(b []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if string(b) != "\n" {
		w.line += string(b[:min(len(b), 300-len(w.line))])
		return len(b), nil
	}
	if line := strings.TrimSpace(w.line); line != "" && !w.panicked && !strings.HasPrefix(line, `{"@`) {
		w.best, w.panicked = line, strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
	}
	w.starved = cmp.Or(w.starved, memory.Death(w.line))
	w.line = ""
	return len(b), nil
}

func (w *lastWords) String() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.best == "" {
		return ""
	}
	return fmt.Sprintf(" after printing %q", w.best)
}
