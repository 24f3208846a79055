// Package memory tells whether this process can take more memory. A Go program
// cannot recover from a failed allocation, so whatever allocates by a size that
// the user chose asks here first.
package memory
