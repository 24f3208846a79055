//go:build mpi

// Magma-mpi is "magma solve" for a lasso or a bucket whose matrix is spread over the
// ranks of an MPI job. It needs cgo, and the system's MPI as pkg-config finds it:
//
//	go install -tags mpi ./cmd/magma-mpi
//	mpirun -n 4 magma-mpi solve lasso --A A.npy --b b.npy --lambda 1
//
// The further tag mpich picks MPICH where that is not the system's choice. See docs/mpi.md.
package main
