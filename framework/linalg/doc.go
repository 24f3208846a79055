// Package linalg holds the matrices that problems are made of (dense, 8-bit,
// sparse, centred and matrix-free) and their products, on all cores, in AVX2,
// AVX-512 or NEON where the processor has them.
//
// Every product is a sum over blocks whose bounds depend on the sizes alone,
// so a result has the same bits for any number of threads. Products allocate
// nothing once warm. As in gonum, the destination comes first, and operands
// of the wrong size cause a panic.
package linalg
