package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems/files"
)

func (b *bench) findMagma() (err error) {
	if b.magma != "" {
		b.magma, err = exec.LookPath(b.magma)
		return err
	}
	self, _ := os.Executable() // Without it, PATH remains.
	for _, name := range []string{filepath.Join(filepath.Dir(self), "magma"), "magma"} {
		b.magma, err = exec.LookPath(name)
		if err == nil {
			return nil
		}
	}
	return errors.New(`magma is neither beside this program nor on PATH; run "go install ./cmd/..." in the checkout, or give --magma`)
}

// buildExample puts a plugin of plugins/examples where magma finds it, for the present case.
func (b *bench) buildExample(ctx context.Context, name string) error {
	build := exec.CommandContext(ctx, "go", "build", "-o", b.scratch.Path("magma-plugin-"+name), "./plugins/examples/"+name)
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("this suite builds a plugin, so it needs Go and must be run in the checkout: %w: %s", err, output)
	}
	return nil
}

// task is a problem as magma is given it, with the check of an answer.
type task struct {
	problem string
	flags   []string
	check   func(x []float64) verify.Quality
}

// with returns the task with more flags.
func (t task) with(flags ...string) task {
	t.flags = slices.Concat(t.flags, flags)
	return t
}

// solved is a run of magma, with the recomputed quality of its answer.
type solved struct {
	verify.Quality
	run     result.Run
	x       []float64
	seconds float64
	memory  float64 // bytes; 0 if unknown
}

func (s solved) converged() bool { return s.run.Status == framework.Converged }

// solveOnce runs "magma solve". Reaching a limit is no error.
func (b *bench) solveOnce(ctx context.Context, t task, limit time.Duration) (s solved, err error) {
	if b.scratch.Err != nil {
		return s, b.scratch.Err
	}
	outputs := []string{b.scratch.Path("x.npy")}
	t = t.with("--time-limit", limit.String(), "--json", "--out", outputs[0])
	if t.problem == "bucket" {
		outputs = append(outputs, b.scratch.Path("e.npy"))
		t = t.with("--out-error", outputs[1])
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, b.magma, append([]string{"solve", t.problem}, t.flags...)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Env = append(os.Environ(), "MAGMA_PLUGIN_PATH="+b.scratch.Dir)
	if err := cmd.Start(); err != nil {
		return s, err
	}
	stop := watchMemory(cmd.Process.Pid)
	err = cmd.Wait()
	s.memory = stop()
	const exitLimit = 3
	if err != nil && cmd.ProcessState.ExitCode() != exitLimit {
		return s, fmt.Errorf("%s: %w: %s", cmd, err, strings.TrimSpace(stderr.String()))
	}
	if err := json.Unmarshal(stdout.Bytes(), &s.run); err != nil {
		return s, fmt.Errorf("%s: %w", cmd, err)
	}
	s.seconds = s.run.Seconds.Solve
	if b.verbose {
		fmt.Fprintf(b.log, "%s: %s in %s\n", cmd, s.run.Status, display.Seconds(s.seconds))
	}
	for _, path := range outputs {
		// A copy, since the next solve replaces a file that may be mapped.
		v, err := readLast(ctx, path, len(s.run.Path))
		if err != nil {
			return s, err
		}
		s.x = append(s.x, v...)
	}
	return s, nil
}

// readLast returns the answer in a file or, for a path of several points, the last of them.
func readLast(ctx context.Context, path string, points int) ([]float64, error) {
	if points < 2 {
		return files.ReadVector(ctx, path, files.Options{})
	}
	answers, err := files.ReadMatrix(ctx, path, files.Options{})
	if err != nil {
		return nil, err
	}
	return mat.Col(nil, points-1, answers.A), nil
}

// solve takes the median time of the repeats that fit in the cap. Runs repeat bit
// for bit, so it checks the first answer alone.
func (b *bench) solve(ctx context.Context, t task, limit time.Duration) (solved, error) {
	s, err := b.solveOnce(ctx, t, limit)
	if err != nil {
		return s, err
	}
	times := []float64{s.seconds}
	for s.converged() && len(times) < b.repeats && float64(len(times)+1)*s.seconds <= b.cap.Seconds() {
		again, err := b.solveOnce(ctx, t, limit)
		if err != nil {
			return s, err
		}
		times, s.memory = append(times, again.seconds), max(s.memory, again.memory)
	}
	s.seconds, s.Quality = peer.Median(times), t.check(s.x)
	return s, nil
}

// certify is solve for an answer that must meet the tolerance.
func (b *bench) certify(ctx context.Context, t task) (solved, error) {
	s, err := b.solve(ctx, t, b.limit)
	const rounding = 1.001 // between two evaluations of one certificate
	if err == nil && !(s.Certificate <= rounding*tolerance) {
		err = fmt.Errorf("magma's answer is not certified: it reports %s with %s after %s, and the certificate recomputes to %s",
			string(s.run.Status), display.Small(float64(s.run.Certificate.Value)), display.Seconds(s.seconds), display.Small(s.Certificate))
	}
	return s, cmp.Or(err, ctx.Err())
}
