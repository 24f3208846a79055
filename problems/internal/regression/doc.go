// Package regression is what LASSO and bucket share: the level
//
//	1/2 |Ax + e - b|^2 + lambda (|x|_1 + |e|_1),
//
// whose error block e is there for bucket and absent for LASSO. The identity
// that multiplies e is never stored.
package regression
