package lasso

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/footprint"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// Problem is LASSO as read from files.
type Problem struct {
	A           string   `param:"A" help:"the matrix: a file, or a folder of images"`
	B           string   `param:"b" help:"the response: a vector file, or an image"`
	Data        string   `param:"data" help:"one file with both: a table, svmlight, .npz or .mat"`
	Target      string   `param:"target" help:"the response in --data, by name or by number from 1"`
	Lambda      *float64 `param:"lambda" help:"weight of the l1 penalty"`
	LambdaRatio *float64 `param:"lambda-ratio" help:"lambda as a fraction of the least that gives x = 0"`
	Alpha       *float64 `param:"alpha" help:"lambda over the number of rows, as in scikit-learn and glmnet"`
	Intercept   bool     `param:"intercept" help:"fit an unpenalised constant"`
	Standardize bool     `param:"standardize" help:"scale columns to variance 1; answers are in the original units"`
	Path        int      `param:"path" help:"solve for this many lambdas, falling geometrically from the least that gives x = 0 to the one given (default ratio 0.01)"`
	files.Options
}

// maxPath bounds --path far above any use, so that a slip of the hand is an error.
const maxPath = 100_000

// Recipes implements problems.Recommender.
func (Problem) Recipes() []problems.Recipe { return regression.Recipes() }

// Load implements problems.Problem.
func (p Problem) Load(ctx context.Context) (problems.Data, error) {
	var data *files.Regression
	err := p.checkPenalty()
	switch {
	case err != nil:
	case p.Data != "" && p.A == "" && p.B == "":
		data, err = files.ReadRegression(ctx, p.Data, p.Target, p.Options)
	case p.Data != "" || p.A == "" || p.B == "":
		err = errors.New("lasso needs either --A and --b, or --data")
	case p.Target != "":
		err = errors.New("--target picks a column of --data; with --A, the response is --b")
	default:
		data, err = regression.Read(ctx, p.A, p.B, p.Options)
	}
	if err != nil {
		return nil, err
	}
	if err := footprint.Lasso(data.A); err != nil {
		return nil, err
	}
	return loaded{p, data}, nil
}

func (p Problem) checkPenalty() error {
	if p.Path < 0 || p.Path > maxPath {
		return fmt.Errorf("--path is %d; it must be from 1 to %d", p.Path, maxPath)
	}
	given := 0
	for i, v := range []*float64{p.Lambda, p.LambdaRatio, p.Alpha} {
		if v == nil {
			continue
		}
		given++
		name := []string{"--lambda", "--lambda-ratio", "--alpha"}[i]
		if err := regression.CheckPenalty(name, *v); err != nil {
			return err
		}
		if *v == 0 && p.Path > 1 {
			return fmt.Errorf("--path falls geometrically, so %s must be above 0", name)
		}
	}
	if given > 1 || given == 0 && p.Path == 0 {
		return errors.New("lasso needs exactly one of --lambda, --lambda-ratio and --alpha")
	}
	return nil
}

type loaded struct {
	Problem
	data *files.Regression
}

func (l loaded) SetUp(context.Context) (*problems.Instance, error) {
	level, err := New(l.data.A, l.data.B, Options{Intercept: l.Intercept, Standardize: l.Standardize})
	if err != nil {
		return nil, err
	}
	rows, top := float64(len(l.data.B)), level.MaxLambda()
	last := 0.01 * top
	switch {
	case l.Lambda != nil:
		last = *l.Lambda
	case l.LambdaRatio != nil:
		last = *l.LambdaRatio * top
	case l.Alpha != nil:
		last = *l.Alpha * rows
	}
	if err := level.SetLambda(last); err != nil {
		return nil, err
	}
	penalty := func() []problems.Detail {
		return []problems.Detail{{Name: "lambda", Value: level.Lambda()}, {Name: "alpha", Value: level.Lambda() / rows}}
	}
	return &problems.Instance{
		Level:   level,
		Layout:  problems.Layout{Scale: level.scale, Names: l.data.Names},
		Details: append(append(regression.Describe(l.data), penalty()...), problems.Detail{Name: "lambda_max", Value: top}),
		Finish: func(x []float64) ([]problems.Detail, error) {
			_, intercept := level.Coefficients(x)
			return []problems.Detail{{Name: "intercept", Value: intercept}, {Name: "nonzeros", Value: float64(linalg.Nonzeros(x))}}, nil
		},
		Stages: l.Path,
		Stage: func(k int) []problems.Detail {
			lambda := last
			if k < l.Path-1 && last < top {
				lambda = top * math.Pow(last/top, float64(k)/float64(l.Path-1))
			}
			_ = level.SetLambda(lambda) // It lies between two valid values.
			return penalty()
		},
	}, nil
}
