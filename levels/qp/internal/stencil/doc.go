// Package stencil multiplies by a sparse symmetric matrix, and takes advantage of
// rows that repeat.
//
// On a grid with coefficients that are constant along a line, each row is the one
// before it moved by one place. A stretch of such rows is multiplied with a few
// vector operations, without reading the matrix. Any other row is read in full.
package stencil
