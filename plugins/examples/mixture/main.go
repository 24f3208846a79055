// Mixture is a magma plugin that finds the weights of a mixture by maximum likelihood (Kiefer and
// Wolfowitz, Ann. Math. Statist. 27, 1956). Entry (i, j) of its matrix A is the likelihood of
// sample i under component j, and it solves
//
//	minimise the mean of -log (Ax)_i,   for x >= 0 with a sum of 1.
//
// It shows a term with a geometry of its own: the simplex, with mirror steps by entropy.
//
//	go build -o magma-plugin-mixture ./plugins/examples/mixture
//	export MAGMA_PLUGIN_PATH=$PWD
//	magma solve mixture --likelihoods a.npy --out weights.npy
package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

func main() {
	sdk.Serve(sdk.Problem("mixture", "the weights of a mixture, by maximum likelihood", mixture{}))
}

type mixture struct {
	Likelihoods string `param:"likelihoods" help:"a matrix with a row for each sample and a column for each component"`
}

// Load implements problems.Problem.
func (p mixture) Load(ctx context.Context) (problems.Data, error) {
	if p.Likelihoods == "" {
		return nil, errors.New("give the matrix with --likelihoods")
	}
	file, err := files.ReadMatrix(ctx, p.Likelihoods, files.Options{})
	if err != nil {
		return nil, err
	}
	l, err := newLevel(file.A)
	if err != nil {
		return nil, err
	}
	return &problems.Instance{Level: l, Layout: problems.Layout{Names: file.Names}}, nil
}

// level measures the likelihood of each sample against the best that any one component gives it.
// That leaves the weights as they are, and keeps f above 0 so that a relative gap has a meaning.
type level struct {
	a         linalg.Matrix
	best      []float64 // the largest entry of each row
	rows, own []float64 // work: one for each sample, and a gradient
}

func newLevel(a linalg.Matrix) (*level, error) {
	samples, components := a.Dims()
	best := make([]float64, samples)
	for j := range components {
		for i := range best {
			v := a.At(i, j)
			if v < 0 {
				return nil, fmt.Errorf("the likelihood in row %d and column %d is %v; give likelihoods, and not their logarithms", i+1, j+1, v)
			}
			best[i] = max(best[i], v)
		}
	}
	if i := slices.Index(best, 0); i >= 0 {
		return nil, fmt.Errorf("no component explains row %d: all its likelihoods are 0", i+1)
	}
	return &level{a: a, best: best, rows: make([]float64, samples), own: make([]float64, components)}, nil
}

func (l *level) Dim() int             { return len(l.own) }
func (l *level) Term() framework.Term { return terms.Simplex{} }

// Eval implements framework.Level.
func (l *level) Eval(grad, x []float64) (f float64) {
	share := 1 / float64(len(l.rows))
	l.a.MulVec(l.rows, x)
	for i, likelihood := range l.rows {
		f -= share * math.Log(likelihood/l.best[i])
		l.rows[i] = -share / likelihood
	}
	if grad != nil {
		l.a.MulTransVec(grad, l.rows)
	}
	return f
}

// Certify implements framework.Certifier. f lies above its tangent at x, which is least at the
// vertex of the least slope. It also lies above 0.
func (l *level) Certify(x []float64) (framework.Assessment, error) {
	const rounding = 1e-14 // of the slopes, whose mean under x is -1
	f := l.Eval(l.own, x) + l.Term().Value(x)
	gap := min(f, linalg.Dot(l.own, x)-slices.Min(l.own))
	relative := 0.0
	if !(gap <= rounding) {
		relative = gap / f
	}
	return framework.Assessment{Objective: f, Certificate: framework.Certificate{Kind: "relative-duality-gap", Value: relative}}, nil
}
