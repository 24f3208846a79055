// Package table reads CSV, TSV and whitespace tables as people save them, and
// picks the columns of tables in any format.
//
// The first lines settle the delimiter and the header. One pass then counts
// the rows and settles the decimal mark, and a second parses on all cores
// straight into the matrix, so nothing but the matrix grows with the file.
// If text is allowed, a third pass reads just the columns that have some.
// Whatever has two readings is refused, naming the flag that decides it.
package table
