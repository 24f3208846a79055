// Package operators holds the stock transfer operators.
//
//   - [FullWeighting] halves a grid.
//   - [Aggregation] merges variables that are strongly coupled or correlated.
//   - [Classical] takes its interpolation from the matrix, for jumps, anisotropy and systems.
//   - [Automatic] chooses among those three from the matrix.
//   - [Support] keeps the variables that matter at the current point.
package operators
