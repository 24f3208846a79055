package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/framework/linalg"
)

func (b *bench) mpiTable() table {
	t := table{
		suite: "mpi", title: "Two ranks against two threads",
		note: "magma-mpi on two ranks of one thread, and magma on two threads, in turns. It needs Open MPI, and magma-mpi beside magma. " +
			"Gaussian columns; C and F are the orders of the .npy file. Memory is the peak of the larger rank.",
		header: []string{"Size", "Order", "Lambda", "Non-zeros", "Threads", "Ranks", "Ratio", "With loading", "Cycles", "Rounds", "Moved", "Block", "Memory"},
	}
	add := func(name string, m, n int, ratios ...float64) {
		t.cases = append(t.cases, benchCase{name, byName, "", func(ctx context.Context, row printer) error {
			return b.mpiRows(ctx, row, m, n, ratios)
		}})
	}
	add("wide", 2000, 100_000, 0.05, 0.01)
	add("tall", 2_000_000, 100, 0.05)
	return t
}

func (b *bench) mpiRows(ctx context.Context, row printer, m, n int, ratios []float64) error {
	a, y := dataset.Correlated(m, n, 0, b.seed)
	data := dataset.Regression{A: a, B: y, Flags: []string{"--A", b.scratch.Path("A.npy"), "--b", b.scratch.Vector("b", y)}}
	for _, order := range []linalg.Order{linalg.RowMajor, linalg.ColMajor} {
		label := "F"
		if order == linalg.RowMajor {
			label = "C"
			b.scratch.ByRows(a)
		} else {
			b.scratch.Matrix(a)
		}
		for _, ratio := range ratios {
			t, _ := penalty{ratio: ratio}.pose(data)
			cells, err := b.mpiCells(ctx, t, 8*m*n/2)
			if err != nil {
				return err
			}
			row(append([]string{shape(a), label, fmt.Sprint(ratio)}, cells...)...)
		}
	}
	return nil
}

func (b *bench) mpiCells(ctx context.Context, t task, blockBytes int) ([]string, error) {
	var ranks solved
	var solving, total [2][]float64
	for range b.repeats {
		threads, err := b.solveOnce(ctx, t.with("--threads", "2"), b.limit)
		if err != nil {
			return nil, err
		}
		ranks, err = b.solveOnRanks(ctx, t)
		if err != nil {
			return nil, err
		}
		for k, s := range []result.Seconds{threads.run.Seconds, ranks.run.Seconds} {
			solving[k], total[k] = append(solving[k], s.Solve), append(total[k], s.Total)
		}
	}
	if gap := t.check(ranks.x).Certificate; !(gap <= tolerance) {
		return nil, fmt.Errorf("the gap of magma-mpi's answer recomputes to %s", display.Small(gap))
	}
	ratio := func(times [2][]float64) string {
		return fmt.Sprintf("%.2f", peer.Median(times[1])/peer.Median(times[0]))
	}
	megabytes := func(bytes float64) string { return fmt.Sprintf("%.0f MB", bytes/1e6) }
	traffic := ranks.run.Communication
	return []string{
		display.Count(ranks.run.Nonzeros), display.Seconds(peer.Median(solving[0])), display.Seconds(peer.Median(solving[1])), ratio(solving), ratio(total),
		display.Count(ranks.run.Cycles), display.Count(traffic.Rounds), megabytes(float64(traffic.Bytes)), megabytes(float64(blockBytes)), megabytes(ranks.memory),
	}, nil
}

// twoRanks keeps all traffic on this machine.
const twoRanks = "--allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca btl self,vader -n 2"

func (b *bench) solveOnRanks(ctx context.Context, t task) (s solved, err error) {
	answer := b.scratch.Path("x.npy")
	t = t.with("--threads", "1", "--json", "--out", answer)
	cmd := exec.CommandContext(ctx, "mpirun", slices.Concat(strings.Fields(twoRanks), []string{b.magma + "-mpi", "solve", t.problem}, t.flags)...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Start(); err != nil {
		return s, err
	}
	stop := watchPeaks(cmd.Process.Pid, math.Max)
	err = cmd.Wait()
	s.memory = stop()
	if err != nil {
		return s, fmt.Errorf("%s: %w: %s", cmd, err, strings.TrimSpace(stderr.String()))
	}
	if err := json.Unmarshal(stdout.Bytes(), &s.run); err != nil {
		return s, fmt.Errorf("%s: %w", cmd, err)
	}
	s.x, err = readLast(ctx, answer, 1)
	return s, err
}
