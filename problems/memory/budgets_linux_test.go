//go:build !race

package memory

import (
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

const room = 1 << 30

// leaveRoom sets a limit, for the rest of the test, at room above what counts against it.
func leaveRoom(t *testing.T, resource int, counted string) {
	t.Helper()
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	var before unix.Rlimit
	if err := unix.Getrlimit(resource, &before); err != nil {
		t.Fatal(err)
	}
	idle, released := idleHeap()
	lowered := unix.Rlimit{Cur: uint64(statusBytes(status, counted)-idle-released) + room, Max: before.Max}
	if err := unix.Setrlimit(resource, &lowered); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Setrlimit(resource, &before) })
}

func wantRefusal(t *testing.T, bytes float64, words string) {
	t.Helper()
	if err := Check(bytes, "it"); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("for %g bytes the error is %v, want one with %q", bytes, err, words)
	}
}

func TestRlimitsCountWhatIsHeld(t *testing.T) {
	for _, c := range []struct {
		flag, counted string
		resource      int
	}{
		{flag: "ulimit -v", counted: "VmSize", resource: unix.RLIMIT_AS},
		{flag: "ulimit -d", counted: "VmData", resource: unix.RLIMIT_DATA},
	} {
		t.Run(c.flag, func(t *testing.T) {
			runtime.GC()
			leaveRoom(t, c.resource, c.counted)
			wantRefusal(t, 1.1*room, c.flag)
			held := make([]byte, room*6/10)
			wantRefusal(t, 0.55*room, "it needs 591 MB of memory")
			runtime.KeepAlive(held)
			if err := Check(0.55*room, "it"); err != nil {
				t.Errorf("garbage counts as held: %v", err)
			}
		})
	}
}

func TestCgroupLimit(t *testing.T) {
	system := cgroupLimit
	t.Cleanup(func() { cgroupLimit = system })
	cgroupLimit = func() (uint64, error) { return 500e6, nil }
	wantRefusal(t, 501e6, "of the 500 MB that this process's cgroup allows")
	if err := Check(300e6, "it"); err != nil {
		t.Error(err)
	}
}
