package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/framework/linalg"
)

// introduce finds magma and the peers that the tables need, and prints what runs where.
func (b *bench) introduce(ctx context.Context, tables []table) error {
	if err := b.findMagma(); err != nil {
		return err
	}
	version, err := exec.CommandContext(ctx, b.magma, "version").Output()
	if err != nil {
		return fmt.Errorf("%s version: %w", b.magma, err)
	}
	machine := []string{runtime.GOOS + "/" + runtime.GOARCH, display.Counted(runtime.GOMAXPROCS(0), "core")}
	if model := procField("/proc/cpuinfo", "model name"); model != "" {
		machine = slices.Insert(machine, 0, model)
	}
	if total := procBytes("/proc/meminfo", "MemTotal"); total > 0 {
		machine = append(machine, fmt.Sprintf("%.0f GB", total/1e9))
	}
	first, _, _ := strings.Cut(string(version), "\n")
	fmt.Fprintf(b.out, "- Machine: %s\n- %s; %s kernels\n", strings.Join(machine, ", "), escape(first), linalg.Kernels())
	b.programs = map[peer.Peer]*peer.Program{}
	for _, p := range peer.All {
		if !slices.Contains(b.peers, p.Key) || !slices.ContainsFunc(tables, func(t table) bool { return slices.Contains(t.peers, p) }) {
			continue
		}
		if program, err := b.finder.Find(ctx, p); err != nil {
			fmt.Fprintf(b.out, "- %s is skipped, as it is not installed: %s\n", p.Name, escape(err.Error()))
		} else {
			b.programs[p] = program
			fmt.Fprintf(b.out, "- %s: %s\n", p.Name, escape(program.Version))
		}
	}
	fmt.Fprintf(b.out, "- Times include set-up but not loading, and are medians of the repeats (%d) that fit in the cap (%v). Seed %d.\n",
		b.repeats, b.cap, b.seed)
	return nil
}

// procField returns a "key: value" entry of one of Linux's /proc files, or "".
func procField(path, key string) string {
	data, _ := os.ReadFile(path) // Other systems have no such file.
	for line := range strings.Lines(string(data)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// procBytes returns an entry that is given in kB, or 0.
func procBytes(path, key string) float64 {
	var kilobytes float64
	_, _ = fmt.Sscan(procField(path, key), &kilobytes)
	return 1024 * kilobytes
}
