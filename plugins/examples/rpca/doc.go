// Rpca is a magma plugin for robust principal component analysis. It splits a matrix M, or
// a folder of images with one in each column, into a part L of low rank and a sparse part S:
//
//	minimise |L|_* + lambda (|S|_1 + |M - L - S|^2 / 2 noise)
//
// where |L|_* is the sum of the singular values (Candes, Li, Ma and Wright, J. ACM 58, 2011;
// with the noise, Zhou et al., ISIT 2010). The best S for a given L is M - L shrunk by the
// noise, which leaves Huber's loss of M - L as the smooth part, and L as the only variable.
//
// It shows a term that is not separable, with a certificate, a coarse model and a coarse
// solver of its own, on the public packages alone.
//
//	go build -o magma-plugin-rpca ./plugins/examples/rpca
//	export MAGMA_PLUGIN_PATH=$PWD
//	magma solve rpca --matrix m.npy --low-rank l.npy --sparse s.npy
//	magma solve rpca --matrix folder --low-rank lit.png --sparse shadows.png
package main
