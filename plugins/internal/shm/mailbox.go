package shm

import (
	"sync/atomic"
	"time"
	"unsafe"
)

// Mailbox carries one message at a time in one direction. It is a short cut
// beside the gRPC stream, whose round trip wakes several threads and takes as
// long as most calls on a small problem. A message takes it only while the
// receiver is waiting there, and otherwise goes by the stream.
type Mailbox struct {
	state  atomic.Uint32
	length uint32
	body   [mailboxSize - 8]byte
}

const mailboxSize = 1 << 20

// The states. Only the sender sets full, and only the receiver the others.
const (
	closed = iota
	polling
	asleep
	full
)

// Mailboxes returns those of a slot, or nil if there are none.
func (m *Memory) Mailboxes(slot int) (calls, replies *Mailbox) {
	if m == nil || !haveFutex || slot <= HostSlot || slot >= slots {
		return nil, nil
	}
	at := 2 * slot * mailboxSize
	return (*Mailbox)(unsafe.Pointer(&m.data[at])), (*Mailbox)(unsafe.Pointer(&m.data[at+mailboxSize]))
}

// Open lets the next message come by the mailbox. Wait must follow.
func (b *Mailbox) Open() { b.state.Store(polling) }

// Buffer returns the empty body, for the sender to append to.
func (b *Mailbox) Buffer() []byte { return b.body[:0] }

// Post delivers the first length bytes of the body, unless the mailbox is
// closed. A length of 0 sends the receiver to the stream.
func (b *Mailbox) Post(length int) bool {
	b.length = uint32(length)
	for {
		switch state := b.state.Load(); {
		case state != polling && state != asleep:
			return false
		case b.state.CompareAndSwap(state, full):
			if state == asleep {
				wake(&b.state)
			}
			return true
		}
	}
}

// A receiver polls for about what a sleep and a wake would cost.
const (
	pollLimit  = 100 * time.Microsecond
	briefLimit = 100 * time.Millisecond
)

// Wait waits for a message until limit, and closes the mailbox. An eager wait
// is quicker, but keeps other goroutines off its processor.
func (b *Mailbox) Wait(limit time.Duration, eager bool) (message []byte, ok bool) {
	start := time.Now()
	for eager && b.state.Load() == polling && time.Since(start) < pollLimit {
		yield()
	}
	b.state.CompareAndSwap(polling, asleep)
	for waited := time.Since(start); b.state.Load() == asleep && waited < limit; waited = time.Since(start) {
		sleep(&b.state, asleep, min(limit-waited, briefLimit), eager && waited < briefLimit)
	}
	if b.state.Swap(closed) != full || b.length == 0 {
		return nil, false
	}
	return b.body[:min(int(b.length), len(b.body))], true
}
