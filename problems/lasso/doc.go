// Package lasso is least squares with an l1 penalty (Tibshirani, JRSS B 58, 1996):
//
//	min 1/2 |Ax - b|^2 + lambda |x|_1,
//
// for dense, 8-bit or sparse A, with an optional intercept and standardisation.
package lasso
