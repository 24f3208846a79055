//go:build !unix

package process

import (
	"os"
	"os/exec"
)

const canInherit = false

func isInherited(int) bool                { return false }
func inheritedFiles() (extraFiles, error) { return nil, nil }

func isolate(*exec.Cmd)  {}
func kill(p *os.Process) { _ = p.Kill() }
func stopped(int) bool   { return false }
