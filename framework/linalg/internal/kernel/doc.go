// Package kernel holds the inner loops of package linalg, on lines (the rows
// or columns of a matrix) of float64 or of bytes.
//
// Each kernel is a Go loop that first lets AVX-512 or AVX2 assembly take as
// long a prefix as it can. The Go loop is therefore the tail of the assembly
// and, on other processors or under the build tag noasm, its twin.
package kernel

import "unsafe"

//go:generate go -C gen run . -pkg kernel -out ../simd_amd64.s -stubs ../simd_amd64.go

// Element is what a line holds.
type Element interface{ float64 | uint8 }

// SizeOf returns the bytes of an element.
func SizeOf[T Element]() int { return int(unsafe.Sizeof(T(0))) }

// set is an instruction set.
type set int

const (
	plain set = iota
	avx2
	avx512
	vnni // AVX-512 with its byte products
)

var inUse = detect()

// Name returns the name of the instruction set in use.
func Name() string { return [...]string{"Go", "AVX2", "AVX-512", "AVX-512 VNNI"}[inUse] }
