package process

import "github.com/hashicorp/go-hclog"

// dumpFilter is a plugin's logger. go-plugin logs each line of a Go dump as an
// error. If the cause is a lack of memory, the host's one line says all there is
// to say, so the dump is only for debugging.
type dumpFilter struct {
	hclog.Logger
	stderr *lastWords
}

func (f dumpFilter) Error(message string, args ...any) {
	if f.stderr.starvation() != "" {
		f.Debug(message, args...)
		return
	}
	f.Logger.Error(message, args...)
}

// starvation says that the plugin ran out of memory, or nothing if it has not.
func (w *lastWords) starvation() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.starved
}
