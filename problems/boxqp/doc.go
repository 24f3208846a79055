// Package boxqp is the convex quadratic program with bounds,
//
//	minimise x'Qx/2 + c'x  subject to  lower <= x <= upper,
//
// for a dense or sparse Q. [New] makes its level from data in memory, [Example]
// makes three standard obstacle problems, and [Problem] is its command line. The
// certificate is the norm of the projected gradient, relative to that at the
// feasible point nearest 0. docs/boxqp.md describes the method.
package boxqp
