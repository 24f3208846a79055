//go:build !unix

package process

import (
	"os"
	"os/exec"
)

const canInherit = false

func isolate(*exec.Cmd)  {}
func kill(p *os.Process) { _ = p.Kill() }
func stopped(int) bool   { return false }
