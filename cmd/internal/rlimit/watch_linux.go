package rlimit

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"

	"golang.org/x/sys/unix"

	"github.com/magma-opt/magma/problems/memory"
)

// watchFlag makes this program the watcher of the one that started it.
const watchFlag = "--watch-memory"

// runtimeStderr is descriptor 2. Held here, it is never closed as garbage.
var runtimeStderr = os.Stderr

// Watch makes sure that running out of memory ends in one line, even where no
// estimate foresaw it. A Go program can neither catch that nor silence its dump,
// so descriptor 2, to which the runtime writes, becomes a pipe to a second
// process. os.Stderr still leads straight to the user.
//
// Call it early in main: in the second process, it does not return.
func Watch() {
	if len(os.Args) == 2 && os.Args[1] == watchFlag {
		signal.Ignore(os.Interrupt, unix.SIGTERM) // It ends when the pipe does.
		relay(os.Stderr, os.Stdin)
		os.Exit(0)
	}
	if limited() {
		_ = startWatcher() // Without it, all works but the message.
	}
}

func startWatcher() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	theirs, ours, err := os.Pipe()
	if err != nil {
		return err
	}
	defer theirs.Close() //nolint:errcheck // Nothing is written to it.
	defer ours.Close()   //nolint:errcheck // Nor to this; descriptor 2 is a copy.
	watcher := exec.Command(self, watchFlag)
	watcher.Stdin, watcher.Stderr = theirs, os.Stderr
	if err := watcher.Start(); err != nil {
		return err
	}
	// A dump overfills the smallest pipe, so this process cannot end before the line is out.
	_, _ = unix.FcntlInt(ours.Fd(), unix.F_SETPIPE_SZ, os.Getpagesize())
	direct, err := unix.FcntlInt(runtimeStderr.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	os.Stderr = os.NewFile(uintptr(direct), runtimeStderr.Name())
	return unix.Dup3(int(ours.Fd()), unix.Stderr, 0)
}

// relay copies lines until they end, but puts one in place of a dump for lack of memory.
func relay(to io.Writer, from io.Reader) {
	lines := bufio.NewReader(from)
	for {
		line, err := lines.ReadString('\n')
		if words := memory.Death(line); words != "" {
			fmt.Fprintln(to, "magma: the command", words)
			_, _ = io.Copy(io.Discard, lines)
			return
		}
		fmt.Fprint(to, line)
		if err != nil {
			return
		}
	}
}
