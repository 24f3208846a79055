// Package linear is the seam for linear models: problems of the form
//
//	minimise  sum_i w_i loss(a_i'x + intercept, b_i) + g(x)
//
// for any linalg.Matrix, any [Loss] and any terms.Separable g. A level that describes
// itself by a [Model] gets support levels and their Newton solver. [NewLevel] makes
// such a level from the description alone, with a duality gap as its certificate.
package linear
