package process

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
)

// childInfo is the start of a siginfo_t about a child, which unix.Siginfo leaves opaque.
type childInfo struct {
	_      [3]int32   // the signal, the error and the code
	_      [0]uintptr // aligns the union that follows
	_      [2]int32   // the process and its user
	signal int32
}

// awaitTerminalStop returns true when the child is stopped for reading the terminal
// or changing its modes, and false when it has ended. It does not reap the child.
func awaitTerminalStop(pid int) bool {
	for {
		var info unix.Siginfo
		err := unix.Waitid(unix.P_PID, pid, &info, unix.WSTOPPED, nil)
		if errors.Is(err, unix.EINTR) {
			continue
		}
		if err != nil {
			return false
		}
		signal := unix.Signal((*childInfo)(unsafe.Pointer(&info)).signal)
		if signal == unix.SIGTTIN || signal == unix.SIGTTOU {
			return true
		}
	}
}
