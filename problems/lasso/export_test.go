package lasso

import "github.com/magma-opt/magma/levels"

// Path returns the solver of l under the given penalties.
func (l *Level) Path(lambdas []float64) *levels.Path {
	return l.path(len(lambdas), func(k int) float64 { return lambdas[k] })
}
