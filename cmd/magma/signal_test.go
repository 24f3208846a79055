//go:build unix

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/files"
)

// The plugin hangs for a minute in one call, so a command that waited for it
// would be killed long before.
func TestSignalKeepsTheBestPoint(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			cmd, stdout, stderr := command(dir, "solve", "toy", "--fault", "hang", "--method", "fista", "--out", "x.npy", "--trace", "trace.csv", "--json")
			cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			defer time.AfterFunc(20*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
			waitFor(t, "the plugin to hang", func() bool { _, err := os.Stat(filepath.Join(dir, "hanging")); return err == nil })
			// To the whole group, as a terminal or a service manager does.
			if err := syscall.Kill(-cmd.Process.Pid, signal); err != nil {
				t.Fatal(err)
			}
			var r result.Run
			if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 130 || json.Unmarshal(stdout.Bytes(), &r) != nil || r.Status != framework.Interrupted {
				t.Fatalf("%v\n%s%s", err, stdout, stderr)
			}
			x, err := files.ReadVector(t.Context(), filepath.Join(dir, "x.npy"), files.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if f := (&toy{Center: 3}).Eval(nil, x); len(x) != 8 || f != float64(r.Objective) {
				t.Errorf("the point written, %v, has the objective %v and the result %v", x, f, r.Objective)
			}
			if _, err := os.Stat(filepath.Join(dir, "trace.csv")); err != nil {
				t.Error(err)
			}
			waitFor(t, "the plugin to end", func() bool { return syscall.Kill(r.Plugins[0].PID, 0) != nil })
		})
	}
}

func waitFor(t *testing.T, what string, done func() bool) {
	for deadline := time.Now().Add(15 * time.Second); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
