// Package dataset makes the benchmark's problems, from seeds or from a folder of
// real data, and writes them as the files that magma and the peers read.
package dataset
