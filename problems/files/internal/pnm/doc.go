// Package pnm reads Netpbm's PGM and PPM images: plain or raw, of 8 or 16 bits.
package pnm
