package spread

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/regression"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// Leader is rank 0.
type Leader struct {
	// Threads, if it is positive, is what the other ranks set their GOMAXPROCS to.
	Threads int

	net       metered
	interrupt context.CancelFunc

	mu     sync.Mutex // held for each request
	block  *block
	buffer []float64
}

// Lead makes this rank the leader. A lasso or bucket that is loaded under the context has its
// matrix read by all ranks, and may be set up once. The context is cancelled if that of any rank is.
func Lead(ctx context.Context, net Network) (*Leader, context.Context) {
	l := &Leader{net: metered{Network: net}}
	ctx, l.interrupt = context.WithCancel(ctx)
	return l, regression.WithReader(ctx, l.read)
}

// Ranks returns their number.
func (l *Leader) Ranks() int { return l.net.Size() }

// ByRows reports whether the matrix is in blocks of rows, and not of columns. With no matrix, ok is false.
func (l *Leader) ByRows() (byRows, ok bool) { return l.block != nil && l.block.ByRows, l.block != nil }

// Traffic returns that since the matrix was read.
func (l *Leader) Traffic() Traffic { return l.net.Traffic }

// Close makes Serve return the code on each of the other ranks.
func (l *Leader) Close(code int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.send(&request{op: opClose, args: [][]float64{wordsOf(code)}})
	l.interrupt()
}

func (l *Leader) send(r *request) {
	if l.net.Alerted() {
		l.interrupt()
	}
	l.buffer = r.send(&l.net, l.buffer)
}

// ask has all ranks carry out a request.
func (l *Leader) ask(r *request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.send(r)
	l.block.answer(r)
}

// reading is the argument of opRead.
type reading struct {
	files.BlockRequest
	Threads int
	// HasBase keeps a SvmlightBase of 0, which package gob takes for none.
	HasBase bool
}

// read implements regression.Reader.
func (l *Leader) read(ctx context.Context, req files.BlockRequest) (*files.Block, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.block = nil
	l.send(&request{op: opRead, args: [][]float64{tile.Encode(reading{req, l.Threads, req.Options.SvmlightBase != nil})}})
	b, err := readBlock(ctx, &l.net, req)
	l.block, l.net.Traffic = b, Traffic{}
	if err != nil {
		return nil, err
	}
	whole := *b.Block
	whole.A = l.matrix()
	return &whole, nil
}

// Serve is the life of a rank other than 0. It returns the code that the leader closes with.
// If ctx is cancelled it tells the leader, and goes on serving.
func Serve(ctx context.Context, net Network) (code int) {
	var b *block
	var r *request
	var buffer []float64
	for hasAlerted := false; ; {
		r, buffer = receive(net, buffer)
		if r.op == opClose {
			return int(r.args[0][0])
		}
		if ctx.Err() != nil && !hasAlerted {
			net.Alert()
			hasAlerted = true
		}
		if r.op != opRead {
			b.answer(r)
			continue
		}
		b = nil // so that the memory of the last block is free for the next
		b = follow(ctx, net, tile.Decode[reading](r.args[0]))
	}
}

// follow reads this rank's block. The leader has any error too, and reports it.
func follow(ctx context.Context, net Network, r reading) *block {
	if r.Threads > 0 {
		runtime.GOMAXPROCS(r.Threads)
	}
	if r.HasBase && r.Options.SvmlightBase == nil {
		r.Options.SvmlightBase = new(0)
	}
	b, _ := readBlock(ctx, net, r.BlockRequest)
	return b
}

func readBlock(ctx context.Context, net Network, req files.BlockRequest) (*block, error) {
	debug.FreeOSMemory()
	read, err := files.ReadBlock(ctx, net, req)
	if err != nil {
		return nil, err
	}
	return newBlock(net, read), nil
}
