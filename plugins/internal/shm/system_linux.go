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

func populate(b []byte)       { _ = unix.Madvise(b, unix.MADV_POPULATE_READ) }
func keepOutOfDumps(b []byte) { _ = unix.Madvise(b, unix.MADV_DONTDUMP) }

// sleep waits for a wake, unless word has ceased to be value. It may return early.
//
// A brief sleep is hidden from the Go scheduler, whose monitor thread would
// otherwise wake every 20 microseconds to hand the processor on. The signal that
// preempts a goroutine ends the sleep, so the collector is not held up.
func sleep(word *atomic.Uint32, value uint32, limit time.Duration, brief bool) {
	const futexWait = 0
	timeout := unix.NsecToTimespec(int64(limit))
	if brief {
		_, _, _ = unix.RawSyscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, uintptr(value), uintptr(unsafe.Pointer(&timeout)), 0, 0)
		return
	}
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, uintptr(value), uintptr(unsafe.Pointer(&timeout)), 0, 0)
}

func wake(word *atomic.Uint32) {
	const futexWake = 1
	_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWake, 1)
}

// yield offers the core to any thread that waits for it.
func yield() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
