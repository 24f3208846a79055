// Package kernel holds the inner loops of package linalg, on lines (the rows
// or columns of a matrix) of float64 or of bytes.
//
// Each kernel is a Go loop that first lets assembly take as long a prefix as it
// can: AVX-512 or AVX2 on amd64, and NEON on arm64. The Go loop is therefore the
// tail of the assembly and, on other processors or under the build tag noasm, its twin.
package kernel

//go:generate go -C gen run . -pkg kernel -out ../simd_amd64.s -stubs ../simd_amd64.go
//go:generate go -C gen run ./neon -out ../simd_arm64.s -stubs ../simd_arm64.go
