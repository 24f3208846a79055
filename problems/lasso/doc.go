// Package lasso is penalised regression. By default it is least squares with an l1
// penalty (Tibshirani, JRSS B 58, 1996),
//
//	min 1/2 |Ax - b|^2 + lambda |x|_1,
//
// for any linalg.Matrix. [Options] add an intercept, standardisation, weights, other
// losses and other penalties. [WithLoss] makes a plugin of a loss of your own.
// [CrossValidated] is the problem that chooses lambda.
package lasso
