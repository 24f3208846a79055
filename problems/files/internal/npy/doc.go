// Package npy reads and writes NumPy's .npy files, and reads .npz archives,
// those of scipy.sparse.save_npz among them.
//
// It parses the header itself so that a claimed shape is checked against the
// file before anything is allocated, and so that the data can be mapped.
package npy
