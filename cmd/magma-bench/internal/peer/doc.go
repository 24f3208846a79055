// Package peer finds other solvers on this machine and times them at their best.
//
// A peer is an embedded Python or R script. Run with no arguments, it prints its
// versions. Run with a folder of .npy files and KEY=NUMBER arguments, it loads the
// problem in the layout that it likes, prints "ready", and then answers each line
//
//	TOLERANCE LIMIT VARIANT
//
// by solving from scratch, writing the answer to the folder's file "answer" as
// little-endian float64, and printing
//
//	done|capped SECONDS ITERATIONS
//
// After LIMIT seconds it may report "capped", with the point it has reached or an
// empty answer. If it says nothing, it is killed.
package peer
