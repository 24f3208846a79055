// Package terms holds the stock non-smooth terms g, each with its proximal map
// and a smoothing. A Level returns one, as a value, from its Term method.
//
// Norms are smoothed as sqrt(mu^2 + |x|^2) (Beck and Teboulle, SIAM J. Optim.
// 22, 2012), and constraints as the squared distance to the set over 2 mu.
package terms
