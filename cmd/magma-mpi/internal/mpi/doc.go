//go:build mpi

// Package mpi is the few calls of MPI that package spread needs, on the world communicator.
// It keeps MPI's default handling of errors, which ends every rank.
package mpi
