// Package array holds what the parsers share: their result, the members of an
// archive, and the decoding of binary numbers.
package array
