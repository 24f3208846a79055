// Package terms holds the stock non-smooth terms g, each with its proximal map
// and a smoothing. A Level returns one, as a value, from its Term method.
//
// Each but [Simplex] is a case of [Penalty], which is the form in which the fast coarse
// models read a term. A term of your own gets them by being [Separable].
//
// Norms are smoothed as sqrt(mu^2 + |x|^2) (Beck and Teboulle, SIAM J. Optim.
// 22, 2012), and constraints as the squared distance to the set over 2 mu.
package terms
