//go:build mpi && !mpich

package mpi

// #cgo pkg-config: mpi-c
import "C"
