// Package qp is the level that the parts for quadratic programs share:
//
//	minimise x'Qx/2 + c'x  subject to  lower <= x <= upper.
//
// The truncated coarse model, the Gauss-Seidel smoother and the direct solver work
// on any level that embeds a *Level, and [Of] gives a part of your own its data.
// Their arithmetic is here, where it shares the level's kernels and work space.
// Package boxqp checks a user's data and adds the certificate.
package qp
