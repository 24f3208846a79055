// Package operators holds the stock transfer operators.
//
//   - [FullWeighting] halves a grid.
//   - [Aggregation] merges variables that are strongly coupled or correlated.
//   - [Support] keeps the variables that matter at the current point.
package operators
