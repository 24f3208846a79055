// Package verify recomputes the objective and the certificate of an answer,
// whoever gave it. It reads a matrix's storage with plain loops and calls none
// of the solver's arithmetic, so that a fault there cannot vouch for itself.
package verify
