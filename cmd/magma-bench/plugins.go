package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
)

func (b *bench) pluginTable() table {
	t := table{
		suite: "kernels", title: "The cost of plugin processes",
		note:   "The same solve through the plugins and with `--in-process`, in turns. The two answers are checked to have the same bits.",
		header: []string{"Problem", "Method", "Iterations", "Plugins", "In process", "Cost"},
	}
	faces := func(name string, s source, method string, flags ...string) {
		c := s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			return b.pluginRow(ctx, row, "bucket, "+shape(data.A), bucketTask(data).with("--method", method).with(flags...))
		})
		c.name = "plugins-" + name
		t.cases = append(t.cases, c)
	}
	faces("small", b.generated(40, 120, inQuick), "magma")
	faces("fista", b.generated(200, 944, inFull), "fista", "--max-iter", "500")
	faces("classic", b.generated(200, 944, inFull), "magma-classic", "--max-iter", "100", "--operator", "full-weighting", "--levels", "7")
	faces("magma", b.generated(200, 2300, inFull), "magma")
	t.cases = append(t.cases, benchCase{"plugins-boxqp", inFull, "", func(ctx context.Context, row printer) error {
		return b.pluginRow(ctx, row, "torsion, 2047 x 2047", task{problem: "boxqp"}.with("--example", "torsion", "--grid", "2047x2047"))
	}})
	return t
}

func (b *bench) pluginRow(ctx context.Context, row printer, label string, t task) (err error) {
	var runs [2]solved
	var times [2][]float64
	for spent := 0.0; len(times[0]) < b.repeats && spent <= b.cap.Seconds(); spent += runs[0].seconds {
		for k, way := range []task{t, t.with("--in-process")} {
			if runs[k], err = b.solveOnce(ctx, way, b.limit); err != nil {
				return err
			}
			times[k] = append(times[k], runs[k].seconds)
		}
		if !slices.Equal(runs[0].x, runs[1].x) {
			return errors.New("the answers through the plugins and in process differ")
		}
	}
	apart, within := peer.Median(times[0]), peer.Median(times[1])
	row(label, runs[0].run.Method, display.Count(runs[0].run.Iterations), display.Seconds(apart), display.Seconds(within), fmt.Sprintf("%+.1f%%", 100*(apart/within-1)))
	return nil
}
