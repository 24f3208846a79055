package lasso

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/features"
	"github.com/magma-opt/magma/problems/internal/folds"
	"github.com/magma-opt/magma/problems/internal/footprint"
)

// CrossValidated returns the problem behind "magma fit": a path of penalties on a
// table that may hold text and gaps, first on all of its rows and then without each fold.
func CrossValidated() problems.Problem {
	return crossValidated{Path: 100, Intercept: true, Standardize: true}
}

type crossValidated struct {
	Problem
	// These hide the parameters of the same names, which have other defaults or meanings.
	Lambda      *float64 `param:"lambda" help:"the last penalty, in place of --lambda-ratio"`
	Alpha       *float64 `param:"alpha" help:"the last penalty over the number of rows, or the sum of their weights: scikit-learn's alpha and glmnet's lambda"`
	LambdaRatio *float64 `param:"lambda-ratio" help:"the last penalty, as a share of the first (default 0.001, or 0.01 without more rows than columns)"`
	Path        int      `param:"path" help:"penalties to try, falling geometrically from the least that gives x = 0"`
	Intercept   bool     `param:"intercept" help:"fit an unpenalised constant, unless --intercept=false"`
	Standardize bool     `param:"standardize" help:"penalise columns scaled to variance 1, unless --standardize=false; answers are in the original units"`
	Residual    struct{}

	Missing     string   `param:"missing" help:"what to do about empty and NA cells: refuse (the default), drop their rows, or fill in the mean"`
	Categorical []string `param:"categorical" help:"columns whose values are categories, though they are numbers or many"`
	Folds       *int     `param:"folds" help:"number of random folds (default 10)"`
	FoldIDs     string   `param:"fold-ids" help:"the fold of each row: a file, or a column of --data"`
	Seed        int      `param:"fold-seed" help:"seed of the random folds"`
}

// study is a crossValidated with its files read.
type study struct {
	loaded
	encoding *features.Encoding
	split    folds.Split
	// matrix is the one that all folds share.
	matrix linalg.Matrix
}

// plain returns the parameters that lasso has too.
func (p crossValidated) plain() Problem {
	plain := p.Problem
	plain.Lambda, plain.Alpha, plain.LambdaRatio = p.Lambda, p.Alpha, p.LambdaRatio
	plain.Path, plain.Intercept, plain.Standardize = p.Path, p.Intercept, p.Standardize
	return plain
}

// Load implements problems.Problem.
func (p crossValidated) Load(ctx context.Context) (problems.Data, error) {
	loss, err := p.stockLoss()
	if err != nil {
		return nil, err
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	t, err := p.readTable(ctx)
	if err != nil {
		return nil, err
	}
	shape, err := p.readShape(ctx, t)
	if err != nil {
		return nil, err
	}
	if err := t.checkResponse(loss, shape.Weights); err != nil {
		return nil, err
	}
	split, err := p.split(ctx, t, loss, shape.Weights)
	if err != nil {
		return nil, err
	}
	t.A = linalg.Thin(t.A)
	options := Options{Intercept: p.Intercept, Standardize: p.Standardize, Loss: loss, Shape: shape}
	whole := loaded{problem: p.plain(), data: &t.Regression, options: options}
	return study{loaded: whole, encoding: t.encoding, split: split}, footprint.Lasso(t.A)
}

// check refuses flags that make no sense, before anything is read.
func (p crossValidated) check() error {
	plain := p.plain()
	if plain.L1Ratio != nil && *plain.L1Ratio == 0 {
		plain.L1Ratio = nil // Here a pure ridge has a path too.
	}
	switch {
	case p.Path < 1:
		return fmt.Errorf("--path is %d; it must be from 1 to %d", p.Path, maxPath)
	case p.Lambda != nil && p.Alpha != nil || p.LambdaRatio != nil && (p.Lambda != nil || p.Alpha != nil):
		return errors.New("--lambda, --lambda-ratio and --alpha each give the last penalty, so give only one")
	case p.LambdaRatio != nil && *p.LambdaRatio >= 1 && p.Path > 1:
		return fmt.Errorf("--lambda-ratio is %v; the penalties fall, so it must be under 1", *p.LambdaRatio)
	case p.Folds != nil && p.FoldIDs != "":
		return errors.New("--fold-ids settles the folds, so leave out --folds")
	case p.Folds != nil && *p.Folds < 2:
		return fmt.Errorf("--folds is %d; it must be 2 or more", *p.Folds)
	case p.Data == "" && (p.A == "" || p.B == "") || p.Data != "" && (p.A != "" || p.B != ""):
		return errors.New("fit needs either --data, or --A and --b")
	case p.Data == "" && p.Target != "":
		return errTargetWithoutData
	}
	return plain.checkPenalty()
}

func isLogistic(loss linear.Loss) bool {
	_, ok := loss.(linear.Logistic)
	return ok
}
