// Package pb is the Go code generated from the protocol.
package pb

//go:generate ../../protocol/generate
