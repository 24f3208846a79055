package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/framework/linalg"
)

const pathPoints, pathRatio = 100, 0.01

func (b *bench) pathTable() table {
	t := table{
		suite: "path", title: "Paths and cross-validation",
		note: "100 penalties down to a ratio of 0.01, on centred and scaled columns. magma certifies each point to a gap of 1e-6. The peer keeps its " +
			"default tolerance: glmnet on wide data, and scikit-learn with its Gram matrix on tall data. The gaps are recomputed at the last point. " +
			"`fit` has 10 folds, as have `cv.glmnet` and `LassoCV`. Generated columns correlate at 0.5 with their neighbours.",
		header: []string{"Data", "Size", "Non-zeros", "magma", "Gap", "Peer", "Gap", "Ratio", "`fit`", "Peer", "Ratio"},
		peers:  []peer.Peer{peer.Glmnet, peer.Sklearn},
	}
	generated := func(name string, m, n int, when tier) source { return b.correlatedAt(0.5, name, m, n, when) }
	for _, s := range []source{
		b.file("golub", "regression/golub.csv"), b.file("arcene", "classification/arcene.mat"), b.file("PCMAC", "classification/PCMAC.mat"),
		generated("small", 100, 1000, inQuick), generated("wide", 2000, 20000, inFull),
		generated("tall", 200_000, 100, inFull), generated("taller", 1_000_000, 50, inFull),
	} {
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			return b.pathRow(ctx, row, s.label, data)
		}))
	}
	return t
}

func (b *bench) pathRow(ctx context.Context, row printer, label string, data dataset.Regression) error {
	data.A = linalg.Thin(data.A) // as magma reads it
	t, l := penalty{pathRatio, true}.pose(data)
	us, err := b.certify(ctx, t.with("--path", fmt.Sprint(pathPoints)))
	if err != nil {
		return err
	}
	fit, err := b.timeFit(ctx, data.Flags)
	if err != nil {
		return err
	}
	numbers, err := b.shareRegression(l, pathRatio)
	if err != nil {
		return err
	}
	p := peer.Glmnet
	if m, n := data.A.Dims(); m > n {
		p = peer.Sklearn
	}
	cells := []string{absent, absent, absent, display.Seconds(fit), absent, absent}
	if program := b.programs[p]; program != nil {
		s := program.Open(b.scratch.Dir, numbers)
		defer s.Close()
		path, err := peer.Repeat(ctx, s, "defaults", 0, b.cap.Seconds(), b.repeats)
		if err != nil {
			return err
		}
		cv, err := peer.Repeat(ctx, s, "cross-validated", 0, b.cap.Seconds(), b.repeats)
		if err != nil {
			return err
		}
		cells[0], cells[2] = against(path, us.seconds)
		cells[1] = display.Small(l.Check(path.X).Certificate)
		cells[4], cells[5] = against(cv, fit)
	}
	row(append([]string{label, shape(data.A), display.Count(us.run.Nonzeros), display.Seconds(us.seconds), display.Small(us.Certificate)}, cells...)...)
	return nil
}

// against returns the cells of a peer's time, and of its ratio to ours.
func against(a peer.Answer, ours float64) (time, ratio string) {
	return above(a.Capped) + display.Seconds(a.Seconds), above(a.Capped) + display.Ratio(a.Seconds/ours)
}

// timeFit returns the median solving time of "magma fit", which fails unless every point is certified.
func (b *bench) timeFit(ctx context.Context, flags []string) (float64, error) {
	var times []float64
	for len(times) == 0 || len(times) < b.repeats && float64(len(times)+1)*times[0] <= b.cap.Seconds() {
		cmd := exec.CommandContext(ctx, b.magma, append([]string{"fit", "--json", "--lambda-ratio", fmt.Sprint(pathRatio)}, flags...)...)
		var r struct{ Seconds result.Seconds }
		output, err := cmd.Output()
		if err == nil {
			err = json.Unmarshal(output, &r)
		}
		if err != nil {
			return 0, fmt.Errorf("%s: %w", cmd, err)
		}
		times = append(times, r.Seconds.Solve)
	}
	return peer.Median(times), nil
}
