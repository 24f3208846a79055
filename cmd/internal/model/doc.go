// Package model is the file that "magma fit" writes and "magma predict" reads,
// and the predictions that follow from it.
package model
