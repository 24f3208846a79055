// Package pursuit is basis pursuit (Chen, Donoho and Saunders, SIAM J. Sci. Comput.
// 20, 1998), the constrained form of lasso and of bucket:
//
//	min |x|_1          subject to |Ax - b| <= E
//	min |x|_1 + |e|_1  subject to |Ax + e - b| <= E
//
// For E above 0 the solution is that of the penalised problem at some lambda, and for
// E = 0 it is the limit as lambda falls. So support levels solve a few penalised problems,
// each from the one before. While the signs of a solution stay the same it is linear in
// lambda, and following that line to the residual E gives an exact answer once the signs
// are the final ones, which is long before lambda is small.
//
// None of that is trusted. A point counts by its own residual and norm, and a lower
// bound by its own dual point: see certificate.go.
package pursuit
