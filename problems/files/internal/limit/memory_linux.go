package limit

import (
	"math"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// systemMemory returns the least of the machine's memory, the container's
// share and the limit on address space.
func systemMemory() int64 {
	least := uint64(math.MaxInt64)
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) == nil {
		least = uint64(info.Totalram) * uint64(info.Unit) //nolint:unconvert // 32 bits on some systems
	}
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil {
		least = min(least, space.Cur)
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		content, _ := os.ReadFile(path)
		if share, err := strconv.ParseUint(strings.TrimSpace(string(content)), 10, 64); err == nil {
			least = min(least, share)
		}
	}
	return int64(least)
}
