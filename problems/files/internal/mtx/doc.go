// Package mtx reads the Matrix Market exchange format of Boisvert, Pozo and
// Remington (NIST, 1996): coordinate files as sparse matrices and array files
// as dense ones.
package mtx
