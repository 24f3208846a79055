package kernel

import (
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// lastPage returns a page of ones after which nothing may be read, as at the end of a mapped file.
func lastPage[T Element](t *testing.T) []T {
	size := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 2*size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(pages) })
	if err := unix.Mprotect(pages[size:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	page := unsafe.Slice(cast[T](&pages[0]), size/SizeOf[T]())
	for i := range page {
		page[i] = 1
	}
	return page
}

func checkEdge[T Element](t *testing.T) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	linePage, xPage, dstPage := lastPage[T](t), lastPage[float64](t), lastPage[float64](t)
	for n := 1; n < 140; n++ {
		line, x, dst := linePage[len(linePage)-n:], xPage[len(xPage)-n:], dstPage[len(dstPage)-n:]
		lines := [4][]T{line, line, line, line}
		var sum [3][4]float64
		Tile(&sum, (*[3][]T)(lines[:]), &lines, 0, n)
		Exp(dst, x)
		Log1p(dst, x)
		clear(dst)
		Axpy(dst, 1, x)
		Axpy4(dst, &[4]float64{1, 1, 1, 1}, &lines, 0, n)
		AddSquares(dst, line)
		if want := float64(n); sum[2][3] != want || Dot4(&lines, x)[3] != want || Dot(dst, x) != 6*want {
			t.Fatalf("the sums of %d ones are wrong", n)
		}
	}
}

func TestNothingIsReadPastTheEnd(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		checkEdge[float64](t)
		checkEdge[uint8](t)
	})
}
