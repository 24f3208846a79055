// Command neon writes the arm64 assembly of package kernel, and its declarations.
//
// avo knows only x86, and Go's assembler lacks most of the vector arithmetic of arm64.
// So that arithmetic is written as instruction words, each with its meaning beside it
// in Arm's notation, where the destination comes first. A test has a disassembler
// confirm every one.
//
// All is ARMv8.0 but tileByteDotProduct, which package kernel calls only where the
// processor has the dot product extension.
package main
