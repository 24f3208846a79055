package rlimit

import (
	"os"
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"

	"github.com/magma-opt/magma/problems/memory"
)

// Fit sets up the process to make the most of its limit. It must come first in
// main, since it may start the program again.
func Fit() {
	if !limited() {
		return
	}
	shareMallocArena()
	runtime.GOMAXPROCS(Threads(runtime.GOMAXPROCS(0)))
	if os.Getenv("GOMEMLIMIT") == "" {
		// The collector works harder from here on. The rest is for the gaps
		// between large vectors, which take address space all the same.
		const heapShare = 0.8
		debug.SetMemoryLimit(int64(heapShare * memory.Available()))
	}
}

// Threads returns how many of the wanted threads to run. Each one's stack counts
// against the limit, so there are no more than can work at once, and they get
// only a small share of the memory. No answer depends on their number.
func Threads(wanted int) int {
	if !limited() {
		return wanted
	}
	const (
		stackShare   = 0.125
		defaultStack = 8 << 20
	)
	stack, set := soft(unix.RLIMIT_STACK)
	if !set {
		stack = defaultStack
	}
	fitting := max(1, int(stackShare*memory.Available()/float64(stack)))
	return min(wanted, runtime.NumCPU(), fitting)
}

// shareMallocArena starts the program again with one malloc arena, which plugins
// inherit. In a build with cgo, glibc otherwise reserves 64 MiB for each thread,
// although Go makes almost no use of malloc; and it reads the setting only at
// the start. If that fails, there is just less room.
func shareMallocArena() {
	const setting = "MALLOC_ARENA_MAX"
	if _, set := os.LookupEnv(setting); set {
		return
	}
	if self, err := os.Executable(); err == nil {
		_ = unix.Exec(self, os.Args, append(os.Environ(), setting+"=1"))
	}
}

func limited() bool {
	_, space := soft(unix.RLIMIT_AS)
	_, data := soft(unix.RLIMIT_DATA)
	return space || data
}

// soft returns the limit on a resource, and whether there is one.
func soft(resource int) (bytes uint64, set bool) {
	var limit unix.Rlimit
	err := unix.Getrlimit(resource, &limit)
	return limit.Cur, err == nil && limit.Cur != unix.RLIM_INFINITY
}
