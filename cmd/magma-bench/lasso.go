package main

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/framework/linalg"
)

// penalty is lambda as a share of its maximum, and whether to centre and scale.
type penalty struct {
	ratio       float64
	standardize bool
}

func (p penalty) pose(data dataset.Regression) (task, verify.Lasso) {
	l := verify.Lasso{A: data.A, B: data.B, Intercept: p.standardize, Standardize: p.standardize}
	l.Lambda = p.ratio * l.MaxLambda()
	t := task{"lasso", data.Flags, l.Check}.with("--lambda-ratio", fmt.Sprint(p.ratio))
	if p.standardize {
		t = t.with("--intercept", "--standardize")
	}
	return t, l
}

const correlatedNote = "Correlated data has Gaussian columns whose neighbours correlate at 0.9; b combines one column for every 20 rows, with 10% noise."

func (b *bench) lassoTable() table {
	t := table{
		suite: "lasso", title: "LASSO",
		note: "Time to a relative duality gap of 1e-6. Lambda is the given share of the least that makes x zero; golub and gasoline are centred and scaled. " +
			correlatedNote + " " + rivalNote + " The first ratio is to the faster of scikit-learn's coordinate descent and glmnet.",
		header: []string{"Data", "Size", "Lambda", "Objective", "Non-zeros", "Gap", "magma", "scikit-learn", "glmnet", "Ratio", "LassoLars", "Ratio"},
		peers:  []peer.Peer{peer.Sklearn, peer.Glmnet, peer.Lars},
	}
	add := func(s source, p penalty) {
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			return b.lassoRow(ctx, row, s.label, data, p)
		}))
	}
	add(b.file("golub", "regression/golub.csv"), penalty{0.01, true})
	add(b.file("gasoline", "regression/gasoline.csv"), penalty{0.001, true})
	add(b.file("small_train", "regression/small_train.dat"), penalty{0.01, false})
	add(b.correlated("correlated-small", 100, 1000, inQuick), penalty{0.01, false})
	add(b.correlated("correlated", 2000, 20000, inFull), penalty{0.01, false})
	for _, s := range append(b.galleries(2300), b.generated(200, 2300, byName)) {
		add(s, penalty{0.001, false})
	}
	return t
}

func (b *bench) correlated(name string, m, n int, t tier) source {
	return b.correlatedAt(0.9, name, m, n, t)
}

func (b *bench) correlatedAt(rho float64, name string, m, n int, t tier) source {
	return source{name, "correlated", t, "", func(context.Context) (dataset.Regression, error) {
		a, y := dataset.Correlated(m, n, rho, b.seed)
		b.scratch.Matrix(a)
		return dataset.Regression{A: a, B: y, Flags: []string{"--A", b.scratch.Path("A.npy"), "--b", b.scratch.Vector("b", y)}}, nil
	}}
}

// shareRegression writes a problem for the peers, and returns the numbers that describe it.
func (b *bench) shareRegression(l verify.Lasso, ratio float64) (map[string]float64, error) {
	numbers := b.share(l.A)
	numbers["lambda"], numbers["lambda_max"] = l.Lambda, l.Lambda/ratio
	numbers["standardize"], numbers["ridge"], numbers["family"] = 0, 0, 0
	if l.Standardize {
		numbers["standardize"] = 1
	}
	b.scratch.Vector("b", l.B)
	return numbers, b.scratch.Err
}

func (b *bench) lassoRow(ctx context.Context, row printer, label string, data dataset.Regression, p penalty) error {
	t, l := p.pose(data)
	us, err := b.certify(ctx, t)
	if err != nil {
		return err
	}
	numbers, err := b.shareRegression(l, p.ratio)
	if err != nil {
		return err
	}

	// scikit-learn stops at a gap of its tolerance times |b|^2, which is twice the objective at 0.
	first := tolerance * us.Objective / (2 * l.Check(make([]float64, len(us.x))).Objective)
	descent := peer.Contest{Tolerance: first, Order: 1, Variants: []string{"path", "cold", "path, random"}}
	// glmnet's threshold is on the square of a step.
	glmnet := peer.Contest{Tolerance: 1e-7, Order: 2, Variants: []string{"10-step path", "10-step path, covariance", "30-step path", "cold"}}
	lars := peer.Contest{Variants: []string{"columns"}}
	if m, n := data.A.Dims(); m > n {
		descent.Variants = []string{"Gram, path", "Gram, path, random", "Gram, cold"}
		glmnet.Variants = []string{"10-step path, covariance", "30-step path, covariance"}
		lars.Variants = []string{"Gram"}
	}
	bySklearn, byGlmnet := b.challenge(ctx, peer.Sklearn, numbers, l.Check, descent), b.challenge(ctx, peer.Glmnet, numbers, l.Check, glmnet)
	byLars := b.challenge(ctx, peer.Lars, numbers, l.Check, lars)
	if ctx.Err() == nil {
		row(label, shape(data.A), fmt.Sprint(p.ratio), display.Objective(us.Objective), display.Count(us.run.Nonzeros), display.Small(us.Certificate),
			display.Seconds(us.seconds), bySklearn.cell, byGlmnet.cell, lead(us.seconds, bySklearn, byGlmnet), byLars.cell, lead(us.seconds, byLars))
	}
	return nil
}

func (b *bench) columnsTable() table {
	t := table{
		suite: "lasso", title: "LASSO with ten times the columns",
		note:   "magma alone, on correlated data with lambda at 0.01, stored in either order. Growth is over the case with a tenth of the columns.",
		header: []string{"Size", "Non-zeros", "Cycles", "By column", "Growth", "By row", "Growth"},
	}
	times := growth{}
	for _, c := range []struct {
		m, n int
		tier tier
	}{{100, 500, inQuick}, {100, 5000, inQuick}, {2000, 2000, inFull}, {2000, 20000, inFull}, {2000, 200000, byName}} {
		s := b.correlated(fmt.Sprintf("columns-%d", c.n), c.m, c.n, c.tier)
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			task, _ := penalty{ratio: 0.01}.pose(data)
			byColumn, err := b.certify(ctx, task)
			if err != nil {
				return err
			}
			b.scratch.ByRows(data.A.(*linalg.Dense))
			byRow, err := b.certify(ctx, task)
			if err != nil {
				return err
			}
			row(shape(data.A), display.Count(byColumn.run.Nonzeros), display.Count(byColumn.run.Cycles),
				display.Seconds(byColumn.seconds), times.note("columns", c.n, byColumn.seconds),
				display.Seconds(byRow.seconds), times.note("rows", c.n, byRow.seconds))
			return nil
		}))
	}
	return t
}
