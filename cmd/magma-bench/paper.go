package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
)

// experiment is one setting of the face experiment of Hovhannisyan, Parpas and
// Zafeiriou (arXiv 1509.05715, "Numerical Results"), with its mean CPU seconds.
type experiment struct {
	images                   int
	kappa, stop              float64
	kd                       int
	mistaLevels, magmaLevels int
	fista, mista, magma      float64
}

var experiments = []experiment{
	{440, 0.9, 1e-6, 30, 7, 7, 98.69, 68.77, 25.73},
	{944, 0.8, 1e-6, 30, 2, 7, 175.77, 70.4, 29.62},
	{8824, 0.7, 1e-7, 50, 2, 13, 1753, 1302, 481},
}

// experimentFor returns the largest setting with at most this many images, or the first.
func experimentFor(images int) experiment {
	chosen := experiments[0]
	for _, e := range experiments {
		if e.images <= images {
			chosen = e
		}
	}
	return chosen
}

// multilevel returns the task of running one of the paper's two multilevel methods.
func (e experiment) multilevel(t task, method, part string, levels int) task {
	t = t.loosely(method, e.stop).with("--coarse-model", "smoothed", "--operator", "full-weighting", "--levels", fmt.Sprint(levels),
		"--smoother", "none", "--coarse-solver", "mfista", "--set", "mfista.tol=1e-3")
	for _, setting := range []string{fmt.Sprint("kappa=", e.kappa), fmt.Sprint("kd=", e.kd), "tau=0.95", "s0=10"} {
		t = t.with("--set", part+"."+setting)
	}
	return t
}

func (b *bench) paperTable() table {
	from := "zero"
	if b.starts > 0 {
		from = display.Counted(b.starts, "random start") + " (x and e Gaussian, of norm 1)"
	}
	t := table{
		suite: "paper", title: "The paper's experiment",
		note: "Means over " + from + ", for one probe, with the paper's kappa, K_d, levels and stop for that size, or for the next smaller of its sizes. " +
			"The paper's ratios are on its own images. Default magma alone starts from zero and runs to a duality gap of 1e-6, which gives the optimum. " +
			"`>` marks a run that did not reach the stop within the cap.",
		header: []string{"Data", "Size", "Method", "Time", "Iterations", "Coarse steps", "Above the optimum", "Times FISTA's speed", "In the paper"},
	}
	for _, s := range b.faceSources() {
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			return b.paperRows(ctx, func(cells ...string) { row(append([]string{s.label, shape(data.A)}, cells...)...) }, data)
		}))
	}
	return t
}

func (b *bench) paperRows(ctx context.Context, row printer, data dataset.Regression) error {
	m, n := data.A.Dims()
	e, t := experimentFor(n), bucketTask(data)
	best, err := b.certify(ctx, t)
	if err != nil {
		return err
	}
	starts := [][]string{nil}
	if b.starts > 0 {
		starts = make([][]string, b.starts)
	}
	for k := range b.starts {
		w := dataset.Gaussian(n+m, b.seed, uint64(k))
		floats.Scale(1/floats.Norm(w, 2), w)
		starts[k] = []string{"--x0", b.scratch.Vector(fmt.Sprint("start", k), w)}
	}
	var fista mean
	show := func(label string, got mean, published float64) {
		inPaper := absent
		if n == e.images && published > 0 {
			inPaper = display.Ratio(e.fista / published)
		}
		row(label, above(got.short)+display.Seconds(got.seconds), display.Count(int(math.Round(got.iterations))), display.Count(int(math.Round(got.coarse))),
			excess(got.objective, best.Objective), got.speed(fista), inPaper)
	}
	classic := e.multilevel(t, "magma-classic", "magma", e.magmaLevels)
	for k, method := range []struct {
		label     string
		task      task
		published float64
	}{
		{"fista", t.loosely("fista", e.stop), e.fista},
		{"mista", e.multilevel(t, "mista", "mista", e.mistaLevels), e.mista},
		{"magma-classic", classic, e.magma},
		{"magma-classic, restarted", classic.with("--set", "magma.restart=true"), 0},
	} {
		var got mean
		for _, start := range starts {
			s, err := b.solveOnce(ctx, method.task.with(start...), b.cap)
			if err != nil {
				return err
			}
			s.Quality = t.check(s.x)
			got.add(s, len(starts))
		}
		if k == 0 {
			fista = got
		}
		show(method.label, got, method.published)
	}
	var got mean
	got.add(best, 1)
	show("magma, certified", got, 0)
	return nil
}

// mean averages runs.
type mean struct {
	seconds, iterations, coarse, objective float64
	short                                  bool // some run ended before its stop
}

func (m *mean) add(s solved, of int) {
	share := 1 / float64(of)
	m.seconds += share * s.seconds
	m.iterations += share * float64(s.run.Iterations)
	m.coarse += share * float64(s.run.CoarseSteps.Accepted)
	m.objective += share * s.Objective
	m.short = m.short || !s.converged()
}

// speed gives the reference's time over m's, as far as it is known.
func (m mean) speed(reference mean) string {
	ratio := display.Ratio(reference.seconds / m.seconds)
	switch {
	case m.short && reference.short:
		return absent
	case m.short:
		return "under " + ratio
	}
	return above(reference.short) + ratio
}
