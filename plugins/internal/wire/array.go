package wire

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/shm"
)

// Codec places and finds arrays. The zero value sends them all inline.
type Codec struct {
	Memory *shm.Memory
	// Heap takes copies of the large arrays that are not in Memory already.
	Heap *shm.Heap
}

// Numbers cross as they lie in memory, which is the protocol's form on a
// little-endian 64-bit machine.
type number interface{ float64 | int | int32 }

// small is the most bytes that go inline although there is shared memory.
const small = 1 << 10

// Bytes returns the memory of s.
func Bytes[T number](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*sizeOf[T]())
}

// Numbers returns the memory of b, which must be aligned, as numbers.
func Numbers[T number](b []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/sizeOf[T]())
}

func sizeOf[T number]() int { return int(unsafe.Sizeof(T(0))) }

// Place finds room for s and, if fill is set, copies it there. An inline array
// refers to s until the message is sent.
func Place[T number](c Codec, s []T, fill bool) *pb.Array {
	b := Bytes(s)
	a := &pb.Array{Length: uint64(len(s)), Offset: c.Memory.Offset(b)}
	if a.Offset != 0 {
		return a
	}
	var room []byte
	switch {
	case len(b) <= small:
	case fill:
		room = c.Heap.Copy(b)
	default:
		room = c.Heap.Alloc(len(b))
	}
	a.Offset = c.Memory.Offset(room)
	if fill && room == nil {
		a.Data = b
	}
	return a
}

// Put encodes s, and nil as nil.
func Put[T number](c Codec, s []T) *pb.Array {
	if s == nil {
		return nil
	}
	return Place(c, s, true)
}

// Decoder decodes messages and keeps the first fault that it finds in them.
type Decoder struct {
	Memory *shm.Memory
	// Own copies the arrays that would not outlast the call.
	Own bool
	Err error
}

// Check records a fault unless ok, and reports whether all is well so far.
func (d *Decoder) Check(ok bool, format string, args ...any) bool {
	if !ok && d.Err == nil {
		d.Err = fmt.Errorf(format, args...)
	}
	return d.Err == nil
}

// Count decodes a size, which must fit an index.
func (d *Decoder) Count(what string, n int64) int {
	if !d.Check(n >= 0 && n <= math.MaxInt32, "%s is %d, which is out of range", what, n) {
		return 0
	}
	return int(n)
}

// Get decodes an array, and nil as nil.
func Get[T number](d *Decoder, a *pb.Array) []T {
	if a == nil || !d.Check(a.Length < 1<<40, "an array claims %d entries", a.Length) {
		return nil
	}
	width := uint64(sizeOf[T]())
	size := a.Length * width
	if a.Offset == 0 {
		if !d.Check(uint64(len(a.Data)) == size, "an array of %d entries has %d bytes, not %d", a.Length, len(a.Data), size) {
			return nil
		}
		if size > 0 && uint64(uintptr(unsafe.Pointer(&a.Data[0])))%width == 0 {
			return slices.Clip(Numbers[T](a.Data))
		}
		s := make([]T, a.Length)
		copy(Bytes(s), a.Data)
		return s
	}
	b := d.Memory.At(a.Offset, size)
	if !d.Check(b != nil && a.Offset%width == 0, "an array of %d entries at offset %d is not in the shared memory", a.Length, a.Offset) {
		return nil
	}
	if d.Own && !shm.Kept(a.Offset) {
		return slices.Clone(Numbers[T](b))
	}
	return Numbers[T](b)
}
