package lasso

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// loaded is a Problem with its files read.
type loaded struct {
	problem Problem
	data    *files.Regression
	options Options
}

func (l loaded) SetUp(context.Context) (*problems.Instance, error) {
	level, err := New(l.data.A, l.data.B, l.options)
	if err != nil {
		return nil, err
	}
	if l.problem.Residual != nil {
		return l.pursue(level)
	}
	weight, top := totalWeight(l.options.Shape.Weights, len(l.data.B)), level.MaxLambda()
	last := l.problem.lastLambda(top, weight)
	if err := level.SetLambda(last); err != nil {
		return nil, err
	}
	penalty := func() []problems.Detail {
		return []problems.Detail{{Name: "lambda", Value: level.Lambda()}, {Name: "alpha", Value: level.Lambda() / weight}}
	}
	points := l.problem.Path
	lambda := func(k int) float64 {
		if k < points-1 && last < top {
			return top * math.Pow(last/top, float64(k)/float64(points-1))
		}
		return last
	}
	in := &problems.Instance{
		Level:   level,
		Layout:  problems.Layout{Scale: level.scale, Names: l.data.Names},
		Details: slices.Concat(l.describe(level), penalty(), []problems.Detail{{Name: "lambda_max", Value: top}}),
		Finish:  func(x []float64) ([]problems.Detail, error) { return level.details(x), nil },
		Stages:  points,
		Stage: func(k int) []problems.Detail {
			_ = level.SetLambda(lambda(k)) // It lies between two valid values.
			return penalty()
		},
	}
	if points == 0 {
		return in, nil
	}
	path := level.path(points, lambda)
	in.Ahead = func(ctx context.Context, k int, tolerance float64) ([]problems.Solved, error) {
		return solveAhead(ctx, in, path, 0, k, tolerance)
	}
	return in, nil
}

// details describes the answer at x.
func (l *Level) details(x []float64) []problems.Detail {
	_, intercept := l.Coefficients(x)
	return []problems.Detail{{Name: "intercept", Value: intercept}, {Name: "nonzeros", Value: float64(linalg.Nonzeros(x))}}
}

// lastLambda returns the penalty that the flags ask for, given the least that leaves x at
// 0 and the sum of the weights.
func (p Problem) lastLambda(top, weight float64) float64 {
	const defaultRatio = 0.01
	switch {
	case p.Lambda != nil:
		return *p.Lambda
	case p.LambdaRatio != nil:
		return *p.LambdaRatio * top
	case p.Alpha != nil:
		return *p.Alpha * weight
	}
	return defaultRatio * top
}

// describe returns the details of the data, with a note on any column that was flattened.
func (l loaded) describe(level *Level) []problems.Detail {
	const mostNamed = 5
	data := *l.data
	var names []string
	for _, j := range level.flattened[:min(len(level.flattened), mostNamed)] {
		if data.Names != nil {
			names = append(names, data.Names[j])
		} else {
			names = append(names, "column "+strconv.Itoa(j+1))
		}
	}
	if more := len(level.flattened) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	if names != nil {
		data.Notes = append(slices.Clone(data.Notes), "constant to within rounding, and so given the coefficient 0: "+strings.Join(names, ", "))
	}
	return regression.Describe(&data)
}
