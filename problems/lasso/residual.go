package lasso

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/internal/pursuit"
	"github.com/magma-opt/magma/problems/internal/regression"
)

// checkResidual refuses the parameters that have no meaning beside --residual.
func (p Problem) checkResidual() error {
	const (
		noLambda = "takes the place of a lambda"
		squares  = "bounds a sum of squares"
		l1       = "minimises the l1 norm"
	)
	for _, other := range []struct {
		given     bool
		name, why string
	}{
		{p.Lambda != nil, "--lambda", noLambda},
		{p.LambdaRatio != nil, "--lambda-ratio", noLambda},
		{p.Alpha != nil, "--alpha", noLambda},
		{p.Path != 0, "--path", noLambda},
		{p.Loss != "" && p.Loss != "squares", "--loss " + p.Loss, squares},
		{p.L1Ratio != nil && *p.L1Ratio != 1, "--l1-ratio", l1},
		{p.Groups != "", "--groups", l1},
	} {
		if other.given {
			return fmt.Errorf("--residual %s, so it does not go with %s", other.why, other.name)
		}
	}
	return regression.CheckPenalty("--residual", *p.Residual)
}

// pursue returns the instance of --residual, on the centred and scaled data of the level.
func (l loaded) pursue(level *Level) (*problems.Instance, error) {
	m := level.Linear()
	p := pursuit.Problem{
		A: m.A, B: m.B, Residual: *l.problem.Residual, Weights: m.Weights, Factors: level.shape.Factors, Positive: level.shape.Positive,
		Shifts: slices.Clone(level.mean), ShiftB: level.meanB,
	}
	if level.mean != nil && level.scale != nil {
		floats.Mul(p.Shifts, level.scale)
	}
	constrained, err := pursuit.New(p)
	if err != nil {
		return nil, err
	}
	return &problems.Instance{
		Level:   constrained,
		Layout:  problems.Layout{Scale: level.scale, Names: l.data.Names},
		Details: l.describe(level),
		Ahead:   constrained.Ahead,
		Finish: func(x []float64) ([]problems.Detail, error) {
			return append(level.details(x), constrained.Details(x)...), nil
		},
	}, nil
}
