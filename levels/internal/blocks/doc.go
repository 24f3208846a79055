// Package blocks runs loops over the rows of a sparse matrix on all threads. The
// blocks depend on the matrix alone and their sums are added in order, so
// results do not depend on the number of threads.
package blocks
