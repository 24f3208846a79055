//go:build unix

package process

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

const canInherit = true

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
