package lasso

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

// The default for the last penalty, as a share of the first.
const (
	tallRatio = 1e-3
	// With no more rows than columns, a small penalty only fits the noise, and slowly.
	wideRatio  = 1e-2
	ridgeRatio = 1e-7
)

// alphas returns the penalties for a unit of weight, which all folds share.
func (s study) alphas(whole fold) ([]float64, error) {
	p, top, ratio := s.problem, whole.MaxLambda(), wideRatio
	if rows, cols := s.data.A.Dims(); rows > cols {
		ratio = tallRatio
	}
	if math.IsInf(top, 1) {
		top, ratio = whole.ridgeTop(), ridgeRatio
	}
	if p.Lambda == nil && p.Alpha == nil {
		p.LambdaRatio = cmp.Or(p.LambdaRatio, &ratio)
	}
	first, last := top/whole.weight, p.lastLambda(top, whole.weight)/whole.weight
	switch {
	case p.Path == 1:
		return []float64{last}, nil
	case first == 0:
		return nil, errors.New("every penalised coefficient is 0 at any penalty, so there is none to choose; is the response constant, or every column?")
	case !(last < first):
		return nil, fmt.Errorf("the penalties fall from alpha %.7g (lambda %.7g), so the last must be under that; for one penalty alone, add --path 1", first, top)
	}
	alphas := make([]float64, p.Path)
	for k := range alphas {
		alphas[k] = first * math.Pow(last/first, float64(k)/float64(p.Path-1))
	}
	alphas[p.Path-1] = last
	return alphas, nil
}

// ridgeTop returns where the path of a pure ridge begins, since no penalty makes x
// zero: at one that shrinks the coefficient of a typical column a thousandfold.
func (f fold) ridgeTop() float64 {
	const shrinkage = 1000
	_, curvatures := linalg.WeightedMoments(f.Linear().A, f.Fit(make([]float64, f.Dim())).Curvature)
	return shrinkage * cmp.Or(floats.Sum(curvatures)/float64(f.Dim()), f.weight)
}
