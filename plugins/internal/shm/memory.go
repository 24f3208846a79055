package shm

import (
	"os"
	"unsafe"

	"github.com/magma-opt/magma/framework/linalg"
)

// The layout is part of the protocol. Slot 0 holds the mailboxes and slot 1 is
// the host's. Slot s has region 2s for kept arrays and 2s+1 for scratch.
const (
	HostSlot = 1
	slots    = 8

	regionSize uint64 = 8 << 30
	fileSize          = 2 * slots * regionSize
)

// Memory is the mapped file. A nil *Memory contains nothing.
type Memory struct {
	file *os.File
	data []byte
	// ready is how far each region needs no Touch.
	ready [2 * slots]uint64
}

// File returns the file for a plugin to inherit.
func (m *Memory) File() *os.File { return m.file }

// Offset returns where b lies, or 0 if it lies elsewhere.
func (m *Memory) Offset(b []byte) uint64 {
	if m == nil || len(b) == 0 {
		return 0
	}
	// The difference wraps round for an address before the mapping.
	if offset := uint64(uintptr(unsafe.Pointer(&b[0])) - uintptr(unsafe.Pointer(&m.data[0]))); offset < fileSize {
		return offset
	}
	return 0
}

// At returns size bytes at an offset that another process gave, or nil if they
// do not lie within one region of arrays.
func (m *Memory) At(offset, size uint64) []byte {
	if m == nil || offset < 2*HostSlot*regionSize || offset >= fileSize || size > regionSize-offset%regionSize {
		return nil
	}
	return m.data[offset : offset+size : offset+size]
}

// Kept reports whether the array at offset lasts for the whole epoch.
func Kept(offset uint64) bool { return offset != 0 && offset/regionSize%2 == 0 }

// Heap allocates in one region, as a stack. A nil *Heap is always full.
type Heap struct {
	memory      *Memory
	start       uint64
	used, dirty uint64
}

// Heaps returns those of a slot, or nil if there is no such slot.
func (m *Memory) Heaps(slot int) (kept, scratch *Heap) {
	if m == nil || slot < HostSlot || slot >= slots {
		return nil, nil
	}
	start := 2 * uint64(slot) * regionSize
	return &Heap{memory: m, start: start}, &Heap{memory: m, start: start + regionSize}
}

// Alloc returns size bytes with any contents, or nil if the region is full.
func (h *Heap) Alloc(size int) []byte {
	b := h.reserve(size)
	if b != nil && h.used > h.dirty {
		h.dirty = h.used
		h.memory.Touch(h.start + h.used)
	}
	return b
}

// Copy is Alloc with the contents of src. A large array on fresh pages is written
// through the file, so that they are neither cleared first nor mapped here.
func (h *Heap) Copy(src []byte) []byte {
	const large = 1 << 20
	if h == nil || len(src) < large || h.used+uint64(len(src))/2 < h.dirty {
		b := h.Alloc(len(src))
		copy(b, src)
		return b
	}
	at := h.start + h.used
	b := h.reserve(len(src))
	if b == nil {
		return nil
	}
	if _, err := h.memory.file.WriteAt(src, int64(at)); err != nil {
		copy(b, src)
	}
	h.dirty = max(h.dirty, h.used)
	ready := &h.memory.ready[h.start/regionSize]
	*ready = max(*ready, h.used/touchStep*touchStep)
	return b
}

func (h *Heap) reserve(size int) []byte {
	const line = 64
	if h == nil {
		return nil
	}
	b := h.memory.At(h.start+h.used, uint64(size))
	if b == nil || h.used+uint64(size)+line >= regionSize {
		return nil
	}
	h.used += (uint64(size) + line - 1) / line * line
	return b
}

// Zeros is Alloc with the bytes cleared. Pages that were never used need no clearing.
func (h *Heap) Zeros(size int) []byte {
	if h == nil {
		return nil
	}
	stale := h.dirty - h.used
	b := h.Alloc(size)
	clear(b[:min(uint64(len(b)), stale)])
	return b
}

// Mark returns the top of the stack.
func (h *Heap) Mark() uint64 {
	if h == nil {
		return 0
	}
	return h.used
}

// Release frees all that was allocated since mark. The pages stay, for reuse.
func (h *Heap) Release(mark uint64) {
	if h != nil {
		h.used = mark
	}
}

// touchStep is small, since pages mapped and not used would cost a small solve dearly.
const touchStep = 16 << 10

// Touch maps the pages of a region up to end in one system call, which costs
// far less than a fault for each.
func (m *Memory) Touch(end uint64) {
	region := (end - 1) / regionSize
	start := region * regionSize
	if from := start + m.ready[region]; end > from {
		end = (end + touchStep - 1) / touchStep * touchStep
		populateInParts(m.data[from:end])
		m.ready[region] = end - start
	}
}

// populateInParts shares a long range among the threads, since clearing new pages is
// most of what a large array costs.
func populateInParts(b []byte) {
	const part = 2 << 20
	if len(b) <= part {
		populate(b)
		return
	}
	linalg.Parallel((len(b)+part-1)/part, linalg.JobFunc(func(k int) { populate(b[k*part : min((k+1)*part, len(b))]) }))
}
