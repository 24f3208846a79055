// Package spread keeps the matrix of lasso or bucket in blocks, one on each of several
// processes, which are called ranks.
//
// Rank 0 is the [Leader]. It runs the solve, which sees an ordinary linalg.Matrix, and holds
// the vectors and the coarse levels. The other ranks [Serve]: each product of that matrix
// is a request to them all, which they answer together with rank 0, each for its block.
//
// The package has no transport. The command magma-mpi gives it MPI as its [Network].
package spread
