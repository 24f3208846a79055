package main

import (
	"os"
	"strings"
	"testing"
)

func TestOutputToFullDisk(t *testing.T) {
	dir := t.TempDir()
	if err := writeSamples(dir); err != nil {
		t.Fatal(err)
	}
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = full.Close() })
	lines := []string{
		"--help", "help solve", "solve lasso --help", "--version", "version", "completion bash", "__complete sol",
		"demo --fista-time 1ms", "plugin describe lasso", "plugin new operator mine",
	}
	for _, line := range []string{
		"solve lasso --A A.npy --b b.npy --lambda 1",
		"solve lasso --A A.npy --b b.npy --lambda 1 --method fista --max-iter 1", // which would exit with 3
		"compare lasso --A A.npy --b b.npy --lambda 1",
		"recognize --gallery gallery probe.png",
		"accuracy --gallery gallery --probes 1 --occlusion 0",
		"plugin list",
		"plugin check toy",
	} {
		lines = append(lines, line, line+" --json")
	}
	for _, line := range lines {
		cmd, _, stderr := command(dir, strings.Fields(line)...)
		cmd.Stdout = full
		err := cmd.Run()
		if cmd.ProcessState.ExitCode() != exitBadInput || strings.Count(stderr.String(), "no space left on device") != 1 {
			t.Errorf("magma %s: %v, with the message %q; want exit code 2 and the cause, once", line, err, stderr)
		}
	}
}
