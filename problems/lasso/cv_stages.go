package lasso

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/problems"
)

// stages runs over the penalties, first on the whole data and then on each fold.
// It is the level of its instance, by way of the fold that is being solved.
type stages struct {
	fold
	study  study
	alphas []float64
	// number is that of the fold, from 1, or 0 for the whole data.
	number int
	// err is why a stage could not be set up, for finish to report.
	err error
}

// SetUp implements problems.Data.
func (s study) SetUp(context.Context) (*problems.Instance, error) {
	level, err := New(s.data.A, s.data.B, s.options)
	if err != nil {
		return nil, err
	}
	s.matrix = s.nearZero()
	st := &stages{study: s, fold: fold{Level: level, weight: totalWeight(s.options.Shape.Weights, len(s.data.B))}}
	st.alphas, err = s.alphas(st.fold)
	if err != nil {
		return nil, err
	}
	encoding, err := json.Marshal(s.encoding)
	if err != nil {
		return nil, err
	}
	in := &problems.Instance{
		Level:  st,
		Layout: problems.Layout{Scale: level.scale, Names: s.data.Names},
		Details: slices.Concat(s.describe(level), []problems.Detail{
			{Name: "loss", Text: cmp.Or(s.problem.Loss, "squares")},
			{Name: "folds", Value: float64(len(s.split.Names))},
			{Name: "encoding", Text: string(encoding)},
		}),
		Stages: (1 + len(s.split.Names)) * len(st.alphas),
		Stage:  st.stage,
		Finish: st.finish,
	}
	in.Ahead = func(ctx context.Context, k int, tolerance float64) ([]problems.Solved, error) {
		if k == len(st.alphas) && st.number == 0 {
			st.study = st.study.summarised(tolerance)
		}
		st.stage(k)
		if st.err != nil {
			return nil, nil // It is for finish to report.
		}
		if st.solver == nil {
			st.solver = st.path(len(st.alphas), func(k int) float64 { return st.alphas[k] * st.weight })
		}
		return solveAhead(ctx, in, st.solver, st.number*len(st.alphas), k, tolerance)
	}
	return in, level.SetLambda(slices.Min(st.alphas) * st.weight)
}

// stage moves on to problem k. Only one fold is in memory at a time.
func (st *stages) stage(k int) []problems.Detail {
	number, alpha := k/len(st.alphas), st.alphas[k%len(st.alphas)]
	if number > st.number {
		next, err := st.study.newFold(number - 1)
		if err != nil {
			st.err = fmt.Errorf("without the rows of fold %s: %w", st.study.split.Names[number-1], err)
			return nil
		}
		st.fold, st.number = next, number
	}
	st.err = st.SetLambda(alpha * st.weight)
	return []problems.Detail{{Name: "alpha", Value: alpha}, {Name: "lambda", Value: st.Lambda()}, {Name: "fold", Value: float64(number)}}
}

// finish reports the intercept of the whole data's answer, and the error of a fold's.
func (st *stages) finish(x []float64) ([]problems.Detail, error) {
	switch {
	case st.err != nil:
		return nil, st.err
	case st.number > 0:
		return st.score(x, st.study.options.Shape.Weights), nil
	}
	_, intercept := st.Coefficients(x)
	return []problems.Detail{{Name: "intercept", Value: intercept}}, nil
}
