// Package levels holds the stock coarse models.
//
//   - [Smoothed] is the model of the MAGMA paper, and works for any problem.
//   - [Newton] is the quadratic model of any problem with a separable term.
//   - [Support] restricts a linear model to a subset of its columns.
//   - [Truncated] is multigrid for box-constrained quadratics.
package levels
