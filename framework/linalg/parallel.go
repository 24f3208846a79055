package linalg

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Job is work in independent blocks.
type Job interface {
	Block(i int)
}

// JobFunc is a Job for code that can afford to allocate a closure.
type JobFunc func(i int)

// Block calls f.
func (f JobFunc) Block(i int) { f(i) }

// team is the set of workers. Waking a sleeping thread takes as long as a
// small product, so workers poll for a while before they sleep, and the caller
// takes blocks itself instead of waiting for them.
var team struct {
	inUse      sync.Mutex
	job        Job
	blocks     int64
	unclaimed  atomic.Int64
	unfinished atomic.Int64
	workers    int
	asleep     atomic.Int32
}

var wake = make(chan struct{})

// Parallel runs blocks 0 to n-1 of job on up to GOMAXPROCS threads. It
// allocates nothing. A call made while another is running uses one thread.
func Parallel(n int, job Job) {
	if n < 2 || !team.inUse.TryLock() {
		for i := range n {
			job.Block(i)
		}
		return
	}
	defer team.inUse.Unlock()
	helpers := min(n, threads()) - 1
	for ; team.workers < helpers; team.workers++ {
		go work()
	}
	team.job, team.blocks = job, int64(n)
	team.unfinished.Store(int64(n))
	team.unclaimed.Store(int64(n))
	for range min(helpers, int(team.asleep.Load())) {
		select {
		case wake <- struct{}{}:
		default:
		}
	}
	for claim() { // The caller works too.
	}
	for spins := 1; team.unfinished.Load() > 0; spins++ {
		if spins%pollsPerYield == 0 {
			yield()
		}
	}
	team.job = nil
}

func threads() int { return runtime.GOMAXPROCS(0) }

// claim runs one block if any is left. The job cannot change between the
// claim and the end of the block, since Parallel waits for it.
func claim() bool {
	for {
		left := team.unclaimed.Load()
		if left == 0 {
			return false
		}
		if team.unclaimed.CompareAndSwap(left, left-1) {
			team.job.Block(int(team.blocks - left))
			team.unfinished.Add(-1)
			return true
		}
	}
}

const (
	pollsPerYield = 1 << 11
	pollsPerSleep = 1 << 20 // about a millisecond, which bridges the vector work between two products
)

func work() {
	for {
		for idle := 1; idle < pollsPerSleep; idle++ {
			if claim() {
				idle = 1
			} else if idle%pollsPerYield == 0 {
				yield()
			}
		}
		team.asleep.Add(1)
		<-wake
		team.asleep.Add(-1)
	}
}

const (
	// grain is the number of entries that is worth a block of its own.
	grain = 1 << 16
	// tileGrain is the same for the multiplications of kernel.Tile, which works in the cache.
	tileGrain = 16 * grain
	// gatherCost is what an entry that is reached through an index counts as.
	gatherCost = 4
)

// The most blocks of a job. More of them even out the threads' loads. A job that sums
// by blocks rounds differently if its limit changes.
const (
	manyBlocks = 64 // where a block costs nothing to set up
	someBlocks = 16 // where it should read long runs of memory
	fewBlocks  = 8  // where it needs a result of its own
)

// lineFloats is the number of float64 in a cache line. Threads that write whole lines
// do not slow each other.
const lineFloats = 8

// split cuts n items that hold the given number of entries into at most limit
// blocks whose size is a multiple of unit.
func split(n, entries, unit, limit int) (blocks, size int) {
	blocks = max(1, min(entries/grain, limit))
	size = max(1, ceilDiv(n, blocks*unit)) * unit
	return ceilDiv(n, size), size
}

// span returns the items of block b, when n items are in blocks of the given size.
func span(b, size, n int) (from, to int) { return b * size, min((b+1)*size, n) }

// ceilDiv returns n / d, rounded up.
func ceilDiv(n, d int) int { return (n + d - 1) / d }
