package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
)

// roughly is the error of the objective at which DALM is also timed, since it is slow to get further.
const roughly = 1e-3

func (b *bench) pursuitTable() table {
	t := table{
		suite: "pursuit", title: "Basis pursuit",
		note: "`--residual 0`, to within 1e-6 of a lower bound that is recomputed from the optimal vertex. `lasso` is set against HiGHS, on Gaussian " +
			"columns whose neighbours correlate at 0.9, and `bucket` against DALM in NumPy, which is told the optimum. " + rivalNote,
		header: []string{"Data", "Size", "Objective", "Non-zeros", "Cycles", "magma", "Peer", "Ratio", "Peer to 1e-3", "Ratio"},
		peers:  []peer.Peer{peer.HiGHS, peer.DALM},
	}
	add := func(s source, withErrors bool) {
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			return b.pursuitRow(ctx, row, s.label, data, withErrors)
		}))
	}
	add(b.planted("planted-small", 40, 300, 20, inQuick), false)
	add(b.planted("planted", 200, 1500, 75, inFull), false)
	add(b.generated(16, 60, inQuick), true)
	add(b.yaleAt("yaleb-30x40", "30x40"), true)
	add(b.yaleAt("yaleb", ""), true)
	return t
}

func (b *bench) planted(name string, m, n, nonzeros int, t tier) source {
	return source{name, fmt.Sprintf("%d planted", nonzeros), t, "", func(context.Context) (dataset.Regression, error) {
		a, _ := dataset.Correlated(m, n, 0.9, b.seed)
		y := dataset.Planted(a, nonzeros, b.seed)
		b.scratch.Matrix(a)
		return dataset.Regression{A: a, B: y, Flags: []string{"--A", b.scratch.Path("A.npy"), "--b", b.scratch.Vector("b", y)}}, nil
	}}
}

// yaleAt returns a split of Yale B at the given size of image, or at its own.
func (b *bench) yaleAt(name, size string) source {
	const images = 944
	return source{name, "Yale B", inFull, yaleB, func(ctx context.Context) (dataset.Regression, error) {
		gallery, probe := b.scratch.Split(filepath.Join(b.data, yaleB), images, b.seed)
		if b.scratch.Err != nil {
			return dataset.Regression{}, b.scratch.Err
		}
		return dataset.ResizedGallery(ctx, gallery, probe, size)
	}}
}

func (b *bench) pursuitRow(ctx context.Context, row printer, label string, data dataset.Regression, withErrors bool) error {
	t := task{problem: "lasso", flags: data.Flags}.with("--residual", "0")
	if withErrors {
		t.problem = "bucket"
	}
	vertex, err := b.solveOnce(ctx, t.with("--tol", "1e-11"), b.limit)
	if err != nil {
		return err
	}
	p := verify.Pursuit{A: data.A, B: data.B, Errors: withErrors}
	p.Bound = p.BoundAt(vertex.x)
	t.check = p.Check
	us, err := b.certify(ctx, t)
	if err != nil {
		return err
	}
	numbers := b.share(data.A)
	numbers["optimum"] = p.Bound
	b.scratch.Vector("b", data.B)
	if b.scratch.Err != nil {
		return b.scratch.Err
	}
	exact, rough := rival{cell: absent}, rival{cell: absent}
	if withErrors {
		exact, rough = b.dalm(ctx, numbers, p, tolerance), b.dalm(ctx, numbers, p, roughly)
	} else {
		exact = b.challenge(ctx, peer.HiGHS, numbers, p.Check, peer.Contest{Variants: []string{"simplex", "interior point"}})
	}
	if ctx.Err() == nil {
		row(label, shape(data.A), display.Objective(us.Objective), display.Count(us.run.Nonzeros), display.Count(us.run.Cycles),
			display.Seconds(us.seconds), exact.cell, lead(us.seconds, exact), rough.cell, lead(us.seconds, rough))
	}
	return nil
}

// dalm times DALM to the given error.
func (b *bench) dalm(ctx context.Context, numbers map[string]float64, p verify.Pursuit, target float64) rival {
	check := func(x []float64) verify.Quality {
		q := p.Check(x)
		q.Certificate *= tolerance / target
		return q
	}
	penalties := []string{"0.03, 100", "0.1, 10", "0.03, 10", "0.1, 1"}
	return b.challenge(ctx, peer.DALM, numbers, check, peer.Contest{Tolerance: target, Order: 1, Exact: true, Variants: penalties})
}
