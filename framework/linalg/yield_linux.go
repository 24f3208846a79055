package linalg

import (
	"runtime"
	"syscall"
)

// yield offers the core to other goroutines, and to other processes: the host
// of a plugin must run between two products while the workers still poll.
func yield() {
	runtime.Gosched()
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
}
