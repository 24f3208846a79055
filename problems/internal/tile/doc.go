// Package tile moves parts of a matrix between processes. A message is a list of 8-byte
// words, typed as float64, since most are numbers that may be summed on the way.
package tile
