// Package hessian finds second derivatives from differences of gradients. If no two
// variables of a colour meet in a row, one difference gives all their columns (Curtis,
// Powell and Reid, J. Inst. Math. Appl. 13, 1974).
package hessian
