// Package newton is the proximal Newton method for a linear model. Each step
// minimises the term plus a quadratic model of the loss, whose Hessian is a weighted
// Gram matrix, and searches along the way there.
//
// The Hessian need not be exact. A Gram matrix is kept while the weights of the rows
// change little, and rounding blurs its smallest eigenvalues in any case. Steps that stay
// on one face are therefore made conjugate, which turns the model into a preconditioner.
package newton
