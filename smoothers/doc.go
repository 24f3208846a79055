// Package smoothers holds the algorithms that work on one level, one to a file:
// smoothers, coarse solvers, and methods that solve a whole problem alone. Some
// are all three.
//
// Each is a struct of parameters whose zero value works, and refuses at set-up
// a level that lacks what it needs.
package smoothers
