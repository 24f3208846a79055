package bucket

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/footprint"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// Problem is bucket as read from files.
type Problem struct {
	A        string   `param:"A" help:"the dictionary: a matrix file, or a folder of images"`
	B        string   `param:"b" help:"the probe: a vector file, or an image"`
	Lambda   float64  `param:"lambda" help:"weight of the l1 penalty"`
	Residual *float64 `param:"residual" yields:"true" help:"in place of --lambda: find the least |x|_1 + |e|_1 whose residual has at most this 2-norm; 0 solves Ax + e = b"`
	OutError string   `param:"out-error" help:"write the error e to this .npy, .csv or .mtx file"`
	files.Options
}

// Recipes implements problems.Recommender.
func (Problem) Recipes() []problems.Recipe { return regression.Recipes() }

// Load implements problems.Problem.
func (p Problem) Load(ctx context.Context) (problems.Data, error) {
	if err := regression.CheckPenalty("--lambda", p.Lambda); err != nil {
		return nil, err
	}
	if err := p.checkResidual(); err != nil {
		return nil, err
	}
	if p.A == "" || p.B == "" {
		return nil, errors.New("bucket needs --A and --b")
	}
	if p.OutError != "" {
		if err := files.CheckOutput(p.OutError); err != nil {
			return nil, fmt.Errorf("--out-error: %w", err)
		}
	}
	data, err := regression.Read(ctx, p.A, p.B, p.Options)
	if err != nil {
		return nil, err
	}
	if err := footprint.Bucket(data.A); err != nil {
		return nil, err
	}
	return loaded{p, data}, nil
}

type loaded struct {
	Problem
	data *files.Regression
}

func (l loaded) SetUp(context.Context) (*problems.Instance, error) {
	if l.Residual != nil {
		return l.pursue()
	}
	a, b := l.data.A, l.data.B
	level, err := New(a, b, l.Lambda)
	if err != nil {
		return nil, err
	}
	_, n := a.Dims()
	return &problems.Instance{
		Level:   level,
		Layout:  problems.Layout{Size: n, Names: l.data.Names},
		Details: append(regression.Describe(l.data), problems.Detail{Name: "lambda", Value: l.Lambda}),
		Extend: func(x []float64) { // with the e that is best for x
			e := x[n:]
			a.MulVec(e, x[:n])
			linalg.Axpy(e, -1, b)
			for i, r := range e {
				e[i] = terms.Shrink(-r, l.Lambda)
			}
		},
		Finish: l.finish,
	}, nil
}

// finish counts the non-zeros of x and of e, which follows it, and writes e.
func (l loaded) finish(x []float64) ([]problems.Detail, error) {
	m, n := l.data.A.Dims()
	details := []problems.Detail{
		{Name: "nonzeros", Value: float64(linalg.Nonzeros(x[:n]))}, {Name: "error_nonzeros", Value: float64(linalg.Nonzeros(x[n:]))},
	}
	if l.OutError == "" {
		return details, nil
	}
	return details, files.WriteMatrix(l.OutError, m, 1, x[n:], nil, []string{"e"})
}
