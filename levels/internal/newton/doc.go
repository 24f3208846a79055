// Package newton is the coarse model that levels.Newton describes, in its two forms:
// with the Hessian as a sparse matrix, and with its products alone.
package newton
