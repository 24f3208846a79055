// Package matfile reads MATLAB's Level 5 MAT-files, which save writes with -v6
// and -v7: numeric, logical and sparse arrays, also as the fields of structs.
//
// A file is a 128-byte header and then elements, each a type, a length and
// data padded to 8 bytes. A variable is an element made of elements, and may
// be compressed as a whole. All of it is read as a stream, so that only the
// wanted array is held.
package matfile
