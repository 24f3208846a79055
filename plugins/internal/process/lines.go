package process

import (
	"bytes"
	"sync"
)

// longestLine bounds the memory that a plugin's output can take in the host.
// A longer line is passed on in pieces.
const longestLine = 16 << 20

// lines is a writer that passes on each line, without its end. It never fails,
// since a plugin whose output is not read stops when its pipe is full.
type lines struct {
	take func(line string)

	mu      sync.Mutex
	partial []byte
}

func (w *lines) Write(b []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for piece := range bytes.Lines(b) {
		w.partial = append(w.partial, piece...)
		if piece[len(piece)-1] == '\n' || len(w.partial) >= longestLine {
			w.pass()
		}
	}
	return len(b), nil
}

// flush passes on a last line that has no end.
func (w *lines) flush() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.partial) > 0 {
		w.pass()
	}
}

func (w *lines) pass() {
	w.take(string(bytes.TrimRight(w.partial, "\r\n")))
	w.partial = w.partial[:0]
}
