// Package direct is the solver of smoothers.Direct, for parts that solve a quadratic
// on a box themselves.
package direct
