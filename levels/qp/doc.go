// Package qp is a convex quadratic on a box as a whole problem:
//
//	minimise x'Qx/2 + c'x  subject to  lower <= x <= upper.
//
// It adds a certificate and a coarse version to the level of package quadratic, which
// is all that a part needs. Package boxqp checks a user's data.
package qp
