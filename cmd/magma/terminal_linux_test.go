package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// onTerminal runs cmd in the foreground of a new terminal, at which text is typed.
func onTerminal(t *testing.T, cmd *exec.Cmd, text string) error {
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no terminals here:", err)
	}
	defer keyboard.Close() //nolint:errcheck // The test is over.
	mustSucceed(t, unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	mustSucceed(t, err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	mustSucceed(t, err)
	defer terminal.Close() //nolint:errcheck // Likewise.
	_, err = keyboard.WriteString(text)
	mustSucceed(t, err)
	cmd.Stdin = terminal
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	return cmd.Run()
}

func TestAPluginThatUsesTheTerminalIsToldTheWayOut(t *testing.T) {
	const (
		table = "y,a\n1,1\n2,2.5\n\x04" // Ctrl-D ends it.
		solve = "solve lasso --data /dev/stdin --target y --lambda 0.1"
	)
	dir := t.TempDir()
	for name, script := range map[string]string{"reader": "read line", "modes": "stty -echo"} {
		mustSucceed(t, os.WriteFile(filepath.Join(dir, "magma-plugin-"+name), []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	}
	for _, args := range []string{solve, "solve reader", "solve modes"} {
		cmd, _, stderr := command(dir, strings.Fields(args)...)
		cmd.Env = append(cmd.Env, "MAGMA_PLUGIN_PATH="+dir)
		err := onTerminal(t, cmd, table)
		message := stderr.String()
		if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(message, "use the terminal") || !strings.Contains(message, "cat | magma") {
			t.Errorf("%s: %v\n%s", args, err, message)
		}
	}

	wayOut := exec.Command("sh", "-c", "cat | magma "+solve)
	wayOut.Env = append(os.Environ(), isolated(dir)...)
	if err := onTerminal(t, wayOut, table); err != nil {
		t.Errorf("through cat: %v", err)
	}
}
