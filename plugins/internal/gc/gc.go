package gc

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	minHeadroom = 40 << 20
	minPercent  = 15
	// The runtime lets any heap grow to 4 MB times GOGC/100.
	smallHeap = 4 << 20
)

// Tune keeps the headroom at 40 MB or 15% of the live heap, whichever is more,
// unless GOGC is set. The default would interrupt a small solve, and let a
// large one use twice the memory of its matrix. Numbers hold no pointers, so a
// collection is cheap however many there are.
var Tune = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		adjust(struct{}{})
	}
})

// adjust runs again after each collection.
func adjust(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(minPercent, 100*minHeadroom/max(smallHeap, live[0].Value.Uint64()))))
	runtime.AddCleanup(new([32]byte), adjust, struct{}{})
}

// Recycle frees what reading the data left behind. The solve then reuses those
// pages: on fresh ones, a solve of milliseconds spends a fifth of its time in faults.
func Recycle() { runtime.GC() }
