// Package galerkin forms the coarse matrix P'QP of a sparse symmetric Q, and keeps
// it up to date as rows of P are switched off and on and as rows of Q change.
package galerkin
