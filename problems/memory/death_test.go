package memory

import "testing"

func TestDeath(t *testing.T) {
	for line, want := range map[string]bool{
		"runtime: out of memory: cannot allocate 536870912-byte block (2151186432 in use)": true,
		"runtime/cgo: pthread_create failed: Resource temporarily unavailable":             true,
		"runtime: failed to create new OS thread (have 9 already; errno=11)":               true,

		"fatal error: runtime: out of memory":          true,
		"fatal error: runtime: cannot allocate memory": true,
		"fatal error: concurrent map writes":           false,
		"the cache is out of memory, so it is emptied": false,
	} {
		if got := Death(line); (got != "") != want {
			t.Errorf("%q gives %q", line, got)
		}
	}
}
