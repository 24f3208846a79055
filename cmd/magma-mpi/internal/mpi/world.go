//go:build mpi

package mpi

// #include "calls.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"unsafe"
)

// MPI must end on the thread on which it began, so the main goroutine stays on its own.
func init() { runtime.LockOSThread() }

// World is all the ranks of the job. It implements spread.Network.
type World struct {
	rank, size, cores int
}

// Init starts MPI. It and Leave are for the main goroutine.
func Init() (*World, error) {
	var rank, size C.int
	if C.world_init(&rank, &size) == 0 {
		return nil, errors.New("this MPI takes calls from one thread only; magma-mpi needs one built with MPI_THREAD_SERIALIZED")
	}
	return &World{rank: int(rank), size: int(size), cores: int(C.world_cores_each())}, nil
}

// Leave ends MPI.
func (*World) Leave() { C.world_finalize() }

// Rank returns the number of this one, from 0.
func (w *World) Rank() int { return w.rank }

// Size returns the number of ranks.
func (w *World) Size() int { return w.size }

// Cores returns this rank's share of the cores of its machine, or 0 if that is not known.
func (w *World) Cores() int { return w.cores }

// Broadcast is MPI_Bcast.
func (*World) Broadcast(v []float64) { C.world_broadcast(start(v), count(len(v))) }

// Summon is MPI_Ibcast, with naps while it waits.
func (*World) Summon(v []float64) { C.world_summon(start(v), count(len(v))) }

// Scatter is MPI_Scatterv.
func (w *World) Scatter(v []float64, sizes []int) {
	r := w.runsOf(sizes)
	C.world_scatter(start(v), count(len(v)), &r.sizes[0], &r.starts[0])
}

// Gather is MPI_Gatherv.
func (w *World) Gather(v []float64, sizes []int) {
	r := w.runsOf(sizes)
	C.world_gather(start(v), count(len(v)), &r.sizes[0], &r.starts[0])
}

// Sum is MPI_Reduce.
func (*World) Sum(v []float64) { C.world_sum(start(v), count(len(v))) }

// Exchange is MPI_Alltoall for the sizes, and then MPI_Alltoallv.
func (w *World) Exchange(out [][]float64) [][]float64 {
	sizes := make([]int, w.size)
	for rank, part := range out {
		sizes[rank] = len(part)
	}
	sent := w.runsOf(sizes)
	sending := make([]float64, 0, sent.total+1) // MPI refuses two buffers at one address, as empty ones are.
	for _, part := range out {
		sending = append(sending, part...)
	}
	coming := make([]C.int, w.size)
	C.world_exchange_sizes(&sent.sizes[0], &coming[0])
	for rank, size := range coming {
		sizes[rank] = int(size)
	}
	received := w.runsOf(sizes)
	words := make([]float64, received.total+1)
	C.world_exchange(start(sending), &sent.sizes[0], &sent.starts[0], start(words), &received.sizes[0], &received.starts[0])
	in := make([][]float64, w.size)
	for rank, size := range sizes {
		in[rank], words = words[:size:size], words[size:]
	}
	return in
}

// Alert sends rank 0 an empty message.
func (*World) Alert() { C.world_alert() }

// Alerted reports whether one has come since the last call.
func (*World) Alerted() bool { return C.world_alerted() != 0 }

// runs is the parts of a buffer, one for each rank.
type runs struct {
	sizes, starts []C.int
	total         int
}

// runsOf takes nil for runs that are all empty.
func (w *World) runsOf(sizes []int) runs {
	r := runs{sizes: make([]C.int, w.size), starts: make([]C.int, w.size)}
	for rank, size := range sizes {
		r.sizes[rank], r.starts[rank] = count(size), count(r.total)
		r.total += size
	}
	return r
}

func start(v []float64) *C.double { return (*C.double)(unsafe.Pointer(unsafe.SliceData(v))) }

// count panics, and so ends the job, where MPI would take a number for another.
func count(n int) C.int {
	if n > math.MaxInt32 {
		panic(fmt.Sprintf("a message of %d numbers is too long for MPI; split the matrix into smaller files", n))
	}
	return C.int(n)
}
