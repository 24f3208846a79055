// Package contract checks the parts of a level that the protocol does not carry: its
// loss, its matrix and its separable term. It therefore runs beside the level.
package contract
