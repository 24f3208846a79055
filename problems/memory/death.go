package memory

import (
	"fmt"
	"regexp"
)

// exhausted matches the first line that the Go runtime prints when it is
// refused memory, or the stack of a new thread.
var exhausted = regexp.MustCompile(`^(fatal error|runtime|runtime/cgo): .*(out of memory|cannot allocate memory|pthread_create failed|failed to create new OS thread)`)

// Death reads a line of a process's standard error. If that opens the dump of a
// Go program that ran out of memory, it returns words to show instead of the
// dump, to follow the program's name, and otherwise "". The program is taken to
// have had the limits of this process.
func Death(line string) string {
	if !exhausted.MatchString(line) {
		return ""
	}
	b := tightest()
	return fmt.Sprintf("ran out of memory: it needs more than the %s %s", size(b.total), b.source)
}
