package huge

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Make returns n zeros, on huge pages if they are many. Faulting in small
// pages one by one takes as long as reading the file that fills them.
func Make[T byte | int | float64](n int) []T {
	values := make([]T, n)
	memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), uintptr(n)*unsafe.Sizeof(values[0]))
	if len(memory) >= 4<<20 {
		toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE) // only a hint
	}
	return values
}
