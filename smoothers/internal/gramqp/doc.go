// Package gramqp minimises a convex quadratic plus a weighted l1 norm within bounds,
// given its Gram matrix, by an active-set method in the manner of Lawson and Hanson (Solving
// Least Squares Problems, 1974).
//
// Variables enter in batches, by a greedy sweep of coordinate descent: of many
// correlated violators, few still violate once the first has moved. Newton steps
// then minimise over the face of the current signs, and variables leave as they
// reach a kink: zero, or a bound. Every step lowers the objective.
//
// Dependent columns need no special case. The factor's ridge turns the Newton
// step into a long stride along the null space, which ends where a variable leaves.
package gramqp
