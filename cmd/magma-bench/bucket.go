package main

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
)

// The paper's penalty, which is magma's default, and its stop on |x - prox(x)|.
const bucketLambda, paperStop = 1e-6, 1e-6

func bucketTask(data dataset.Regression) task {
	return task{"bucket", data.Flags, verify.Bucket{A: data.A, B: data.B, Lambda: bucketLambda}.Check}
}

// loosely returns the task of running a method to the paper's stop.
func (t task) loosely(method string, stop float64) task {
	return t.with("--method", method, "--stop", "gradient-mapping", "--tol", fmt.Sprint(stop))
}

// baseline is NumPy's FISTA on one dictionary.
type baseline struct {
	peer.Answer
	objective float64
}

// numpyFISTA runs NumPy's FISTA to the paper's stop, once for both tables that show
// it. The result is nil if NumPy is not at hand.
func (b *bench) numpyFISTA(ctx context.Context, name string, data dataset.Regression) (*baseline, error) {
	program := b.programs[peer.NumPy]
	if program == nil || b.baselines[name] != nil {
		return b.baselines[name], nil
	}
	numbers := b.share(data.A)
	numbers["lambda"] = bucketLambda
	b.scratch.Vector("b", data.B)
	if b.scratch.Err != nil {
		return nil, b.scratch.Err
	}
	s := program.Open(b.scratch.Dir, numbers)
	defer s.Close()
	a, err := peer.Repeat(ctx, s, "FISTA", paperStop, b.cap.Seconds(), b.repeats)
	if err != nil {
		return nil, fmt.Errorf("NumPy: %w", err)
	}
	b.baselines[name] = &baseline{a, bucketTask(data).check(a.X).Objective}
	return b.baselines[name], nil
}

func (b *bench) bucketTable() table {
	t := table{
		suite: "bucket", title: "Robust face recognition (bucket)",
		note: "Lambda is 1e-6. magma runs to a relative duality gap of 1e-6. FISTA in NumPy runs in float64 from zero, only to the paper's stop, " +
			"a step shorter than 1e-6; `>` marks a capped run. " + memoryNote,
		header: []string{"Data", "Size", "Objective", "Non-zeros", "Gap", "Cycles", "Memory", "magma", "NumPy FISTA", "Above the optimum", "Ratio"},
		peers:  []peer.Peer{peer.NumPy},
	}
	for _, s := range b.faceSources() {
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			us, err := b.certify(ctx, bucketTask(data))
			if err != nil {
				return err
			}
			theirs := []string{absent, absent, absent}
			if f, err := b.numpyFISTA(ctx, s.name, data); err != nil {
				return err
			} else if f != nil {
				theirs = []string{above(f.Capped) + display.Seconds(f.Seconds), excess(f.objective, us.Objective), above(f.Capped) + display.Ratio(f.Seconds/us.seconds)}
			}
			row(append([]string{
				s.label, shape(data.A), display.Objective(us.Objective), display.Count(us.run.Nonzeros), display.Small(us.Certificate),
				display.Count(us.run.Cycles), per(us.memory, 1e6, " MB"), display.Seconds(us.seconds),
			}, theirs...)...)
			return nil
		}))
	}
	return t
}

func (b *bench) fistaTable() table {
	t := table{
		suite: "bucket", title: "FISTA against FISTA",
		note:   "`--method fista` and FISTA in NumPy, both from zero to the paper's stop. `>` marks a capped run, which leaves only the ratio per iteration.",
		header: []string{"Data", "Size", "Memory", "Ours", "Iterations", "NumPy", "Iterations", "Ratio", "Ratio per iteration"},
		peers:  []peer.Peer{peer.NumPy},
	}
	for _, s := range b.faceSources() {
		t.cases = append(t.cases, s.benchCase("fista-", func(ctx context.Context, row printer, data dataset.Regression) error {
			us, err := b.solve(ctx, bucketTask(data).loosely("fista", paperStop), b.cap)
			if err != nil {
				return err
			}
			theirs := []string{absent, absent, absent, absent}
			if f, err := b.numpyFISTA(ctx, s.name, data); err != nil {
				return err
			} else if f != nil {
				theirs[0], theirs[1] = above(f.Capped)+display.Seconds(f.Seconds), display.Count(f.Iterations)
				if us.converged() {
					theirs[2] = above(f.Capped) + display.Ratio(f.Seconds/us.seconds)
				}
				if f.Iterations > 0 {
					theirs[3] = display.Ratio(f.Seconds / us.seconds * float64(us.run.Iterations) / float64(f.Iterations))
				}
			}
			row(append([]string{
				s.label, shape(data.A), per(us.memory, 1e6, " MB"), above(!us.converged()) + display.Seconds(us.seconds), display.Count(us.run.Iterations),
			}, theirs...)...)
			return nil
		}))
	}
	return t
}
