package shm

import (
	"errors"
	"os"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const haveFutex = true

func anonymousFile() (*os.File, error) {
	fd, err := unix.MemfdCreate("magma", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	if err := unix.Fchmod(fd, 0o600); err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return os.NewFile(uintptr(fd), "shared memory"), nil
}

// Advice that an old kernel refuses costs only time.

func populate(b []byte)       { _ = unix.Madvise(b, unix.MADV_POPULATE_WRITE) }
func keepOutOfDumps(b []byte) { _ = unix.Madvise(b, unix.MADV_DONTDUMP) }

// sleep waits for a wake, unless word has ceased to be value. It may return early.
func sleep(word *atomic.Uint32, value uint32, limit time.Duration) {
	const futexWait = 0
	timeout := unix.NsecToTimespec(int64(limit))
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, uintptr(value), uintptr(unsafe.Pointer(&timeout)), 0, 0)
}

func wake(word *atomic.Uint32) {
	const futexWake = 1
	_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWake, 1)
}

// yield offers the core to any thread that waits for it.
func yield() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
