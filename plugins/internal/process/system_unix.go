//go:build unix

package process

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

const canInherit = true

// isInherited tells such a descriptor from those that Go opens, which all close on exec.
func isInherited(fd int) bool {
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0)
	return err == nil && flags&unix.FD_CLOEXEC == 0
}

// inheritedFiles returns copies of the descriptors that the host inherited.
func inheritedFiles() (files extraFiles, err error) {
	entries, _ := os.ReadDir("/dev/fd") // Without it no path can name one.
	for _, entry := range entries {
		fd, err := strconv.Atoi(entry.Name())
		if err != nil || fd < firstExtra || !isInherited(fd) {
			continue
		}
		copied, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
		if err != nil {
			files.close()
			return nil, err
		}
		files.put(fd, os.NewFile(uintptr(copied), entry.Name()))
	}
	return files, nil
}

// isolate gives the plugin a process group of its own. A signal to the host's
// group, as from Ctrl-C, then leaves it alive to finish the best point.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// kill also ends the plugin's children, such as the program under a wrapper script.
func kill(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }

// stopped reports whether a signal, rather than a debugger, has stopped the
// process. Without /proc it cannot tell.
func stopped(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return bytes.HasPrefix(stat[bytes.LastIndexByte(stat, ')')+1:], []byte(" T"))
}
