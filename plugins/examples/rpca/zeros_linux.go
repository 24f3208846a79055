package main

import (
	"syscall"
	"unsafe"
)

// zeros returns n of them, on huge pages if they are many. Faulting in small pages one by one
// takes as long as several steps.
func zeros(n int) []float64 {
	const many = 1 << 19 // 4 MB, which the runtime starts on a page
	v := make([]float64, n)
	if n >= many {
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&v[0])), 8*n), syscall.MADV_HUGEPAGE) // only a hint
	}
	return v
}
