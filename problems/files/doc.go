// Package files reads the matrices, vectors and images that people bring from
// NumPy, pandas, MATLAB, R, spreadsheets and cameras, and writes
// results back.
//
// A format is told by content, not by name. A file is read exactly or refused
// with the place, the cause and the way out; what had to be assumed is listed
// in the result's notes. Sparse data stays sparse, 8-bit data stays 8-bit, and
// a large .npy file is mapped instead of copied. docs/formats.md has the rules
// and the limits.
//
// A spec is the path of a file or a folder of images, or FILE:NAME for one
// array of an .npz or .mat file, one column of a table or one sheet of a
// workbook.
package files
