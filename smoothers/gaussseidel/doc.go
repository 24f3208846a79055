// Package gaussseidel is the sweep of smoothers.GaussSeidel, for parts that sweep a
// quadratic themselves.
package gaussseidel
