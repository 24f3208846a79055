package memory

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
)

// negligible is the size up to which Check does not ask the system. Asking
// takes longer than allocating so little, and a gallery would ask for each image.
const negligible = 16 << 20

// Check returns an error, with the bytes needed and the bytes there are, if this
// process cannot take that many more. what is the subject of its sentence, such
// as "a 9 x 9 matrix". The size is a float so that no product overflows on the way.
func Check(bytes float64, what string) error {
	if bytes <= negligible || bytes <= Available() {
		return nil
	}
	runtime.GC() // Garbage counts as used until it is collected.
	b := tightest()
	if bytes <= b.left() {
		return nil
	}
	return fmt.Errorf("%s needs %s of memory, but only %s is left of the %s %s", what, size(bytes), size(b.left()), size(b.total), b.source)
}

// Available returns the bytes that this process can still take. On Linux that is
// the least that the machine, the process's cgroups and its rlimits leave, given
// what it holds already. What other processes hold is not counted.
func Available() float64 { return tightest().left() }

// budget is one limit on memory, in bytes.
type budget struct {
	total, used float64
	// source completes "the 4 GB ...".
	source string
}

func (b budget) left() float64 { return max(b.total-b.used, 0) }

func tightest() budget {
	return slices.MinFunc(budgets(), func(a, b budget) int { return cmp.Compare(a.left(), b.left()) })
}

// idleHeap returns the bytes that Go has mapped and can use again: those that
// are still resident, and those whose pages it has handed back.
func idleHeap() (resident, released float64) {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64()), float64(samples[1].Value.Uint64())
}

func size(bytes float64) string {
	switch {
	case bytes < 1e9:
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	case bytes < 1e11:
		return fmt.Sprintf("%.3g GB", bytes/1e9)
	}
	return fmt.Sprintf("%.0f GB", bytes/1e9)
}
