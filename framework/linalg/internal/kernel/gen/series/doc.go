// Package series holds the constants of the exponential and the logarithm, which the
// assembly of every processor shares.
//
// Exp writes x as n ln(2) + r, and sums Taylor's series in r. It multiplies by 2^n in
// two halves, so that the result overflows and underflows as it should.
//
// Log1p is 2 atanh(s) for s = x/(2 + x), by its series.
package series
