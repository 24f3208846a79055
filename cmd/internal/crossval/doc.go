// Package crossval turns the solves of the problem lasso-cv into an error for each
// penalty, a choice among them, and a model.
//
// That problem runs over its penalties on the whole data, and then again on each
// fold. All but the coefficients reach this package as the details of those points.
package crossval
