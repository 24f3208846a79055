// Package features makes a matrix of numbers from a table with text and gaps,
// and does the same again for another table.
//
// A text column becomes a 0/1 column for each of its values but the first in
// sorted order. To fit a model, call [files.ReadTable] and [Learn], and store
// the [Encoding] with the coefficients. To predict, call [Encoding.Read].
package features
