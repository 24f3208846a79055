package memory

import (
	"fmt"
	"math"
	"os"
	"strings"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// arena is the step in which Go reserves address space for its heap, so the
// last part of a limit may be of no use.
const arena = 64 << 20

// cgroupLimit is the least limit of this process's cgroup and those above it, in v1 or v2.
var cgroupLimit = sync.OnceValues(memlimit.FromCgroup)

// budgets returns each limit with what counts against it. Before any data is
// read, the Go runtime and its threads hold over a gigabyte of address space.
func budgets() []budget {
	status, _ := os.ReadFile("/proc/self/status") // Without it, nothing counts as used.
	idle, released := idleHeap()
	resident := max(statusBytes(status, "RssAnon")-idle, 0) // Idle pages may never have been touched.
	all := []budget{
		{total: machineMemory(), used: resident, source: "that this machine has"},
		{total: rlimit(unix.RLIMIT_AS), used: statusBytes(status, "VmSize") - idle - released + arena, source: "that ulimit -v allows"},
		{total: rlimit(unix.RLIMIT_DATA), used: statusBytes(status, "VmData") - idle - released, source: "that ulimit -d allows"},
	}
	if share, err := cgroupLimit(); err == nil {
		all = append(all, budget{total: float64(share), used: resident, source: "that this process's cgroup allows"})
	}
	return all
}

// statusBytes reads a line such as "VmSize:  1024 kB", and returns 0 if there is none.
func statusBytes(status []byte, name string) float64 {
	_, rest, _ := strings.Cut(string(status), "\n"+name+":")
	var kilobytes float64
	if _, err := fmt.Sscan(rest, &kilobytes); err != nil {
		return 0
	}
	return 1024 * kilobytes
}

func machineMemory() float64 {
	var info unix.Sysinfo_t
	if err := unix.Sysinfo(&info); err != nil {
		return math.Inf(1)
	}
	return float64(info.Totalram) * float64(info.Unit)
}

// rlimit returns a resource's limit. The lack of one is a huge number.
func rlimit(resource int) float64 {
	var limit unix.Rlimit
	if err := unix.Getrlimit(resource, &limit); err != nil {
		return math.Inf(1)
	}
	return float64(limit.Cur)
}
