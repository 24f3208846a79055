package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/peer"
	"github.com/magma-opt/magma/cmd/magma-bench/internal/verify"
	"github.com/magma-opt/magma/framework/linear"
)

// model is a loss with a penalty.
type model struct {
	penalty
	loss  string
	ridge float64
}

func (m model) String() string {
	if m.ridge > 0 {
		return "elastic net"
	}
	return m.loss
}

func (b *bench) modelTable() table {
	t := table{
		suite: "models", title: "Other losses and penalties",
		note: "Time to a relative duality gap of 1e-6. Lambda is the given share of the least that makes x zero; golub is centred and scaled. " +
			"Text has 75 words a row, drawn by Zipf's law. The elastic net has an l1 ratio of 0.5. " + correlatedNote + " " + rivalNote,
		header: []string{"Model", "Data", "Size", "Lambda", "Objective", "Non-zeros", "magma", "liblinear", "glmnet", "Ratio"},
		peers:  []peer.Peer{peer.Liblinear, peer.Glmnet},
	}
	add := func(s source, m model) {
		t.cases = append(t.cases, s.benchCase("", func(ctx context.Context, row printer, data dataset.Regression) error {
			return b.modelRow(ctx, row, s.label, data, m)
		}))
	}
	logistic := func(ratio float64) model { return model{penalty: penalty{ratio: ratio}, loss: "logistic"} }
	squares := func(ratio, ridge float64) model {
		return model{penalty: penalty{ratio: ratio}, loss: "squares", ridge: ridge}
	}
	add(b.file("golub", "regression/golub.csv"), model{penalty: penalty{0.01, true}, loss: "logistic"})
	add(b.file("arcene", "classification/arcene.mat"), logistic(0.01))
	add(b.responding(b.correlated("logistic-small", 100, 1000, inQuick), dataset.Labels), logistic(0.01))
	add(b.responding(b.correlated("logistic", 800, 8000, inFull), dataset.Labels), logistic(0.01))
	add(b.file("a9a", "classification/a9a"), logistic(0.001))
	add(b.file("PCMAC", "classification/PCMAC.mat"), logistic(0.01))
	add(b.responding(b.text("logistic-text"), dataset.Labels), logistic(0.002))
	add(b.responding(b.correlated("poisson", 2000, 20000, inFull), dataset.Counts), model{penalty: penalty{ratio: 0.01}, loss: "poisson"})
	add(b.correlated("elastic-net", 2000, 20000, inFull), squares(0.01, 0.5))
	add(b.text("squares-text"), squares(0.0001, 0))
	add(b.text("squares-text-dense"), squares(0.00003, 0))
	return t
}

// file is a table, or any other file with both a matrix and a response, under --data.
func (b *bench) file(name, path string) source {
	return source{name, name, inFull, path, func(ctx context.Context) (dataset.Regression, error) {
		return dataset.Table(ctx, filepath.Join(b.data, path))
	}}
}

func (b *bench) text(name string) source {
	return source{name, "text", inFull, "", func(context.Context) (dataset.Regression, error) {
		a, y := dataset.Text(20_000, 50_000, 75, b.seed)
		return dataset.Regression{A: a, B: y, Flags: []string{"--A", b.scratch.Market("A", a), "--b", b.scratch.Vector("b", y)}}, nil
	}}
}

// responding replaces the response of a generated source with one drawn from it.
func (b *bench) responding(s source, draw func(scores []float64, seed uint64) []float64) source {
	generate := s.load
	s.load = func(ctx context.Context) (dataset.Regression, error) {
		data, err := generate(ctx)
		if err == nil {
			data.B = draw(data.B, b.seed)
			b.scratch.Vector("b", data.B)
		}
		return data, err
	}
	return s
}

// pose returns the task, and the problem as the checker has it.
func (m model) pose(data dataset.Regression) (t task, l verify.Model, err error) {
	t, l.Lasso = m.penalty.pose(data)
	l.Loss, l.Ridge = m.loss, m.ridge
	if m.loss == "logistic" {
		l.B, err = linear.Labels(data.B, nil)
	}
	if m.loss != "squares" {
		t = t.with("--loss", m.loss)
	}
	if m.ridge > 0 {
		t = t.with("--l1-ratio", fmt.Sprint(1-m.ridge))
	}
	l.Lambda = m.ratio * l.MaxLambda()
	t.check = l.Check
	return t, l, err
}

func (b *bench) modelRow(ctx context.Context, row printer, label string, data dataset.Regression, m model) error {
	t, l, err := m.pose(data)
	if err != nil {
		return err
	}
	us, err := b.certify(ctx, t)
	if err != nil {
		return err
	}
	numbers, err := b.shareRegression(l.Lasso, m.ratio)
	if err != nil {
		return err
	}
	numbers["ridge"], numbers["family"] = m.ridge, map[string]float64{"logistic": 1, "poisson": 2}[m.loss]
	byLiblinear := rival{cell: absent}
	if m.loss == "logistic" {
		byLiblinear = b.challenge(ctx, peer.Liblinear, numbers, l.Check, peer.Contest{Tolerance: 1e-5, Order: 1, Variants: []string{"newGLMNET"}})
	}
	byGlmnet := b.challenge(ctx, peer.Glmnet, numbers, l.Check, peer.Contest{Tolerance: 1e-10, Order: 2, Variants: []string{"10-step path", "cold", "30-step path"}})
	if ctx.Err() == nil {
		row(m.String(), label, shape(data.A), fmt.Sprint(m.ratio), display.Objective(us.Objective), display.Count(us.run.Nonzeros),
			display.Seconds(us.seconds), byLiblinear.cell, byGlmnet.cell, lead(us.seconds, byLiblinear, byGlmnet))
	}
	return nil
}
