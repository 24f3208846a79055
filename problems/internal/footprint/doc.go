// Package footprint estimates the memory that a solve of each built-in problem
// takes beyond its data, and refuses one that cannot fit.
//
// The figures are the growth of peak memory with size, under the default method
// and on data that leave the coarse levels small. They lean low: it is worse to
// refuse a solve that would fit than to run out in the middle of one.
package footprint
