package proxy

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/process"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// grace is how long calls may go on once their context is done.
const grace = 100 * time.Millisecond

// Group is the plugins of one session, and the memory that they share.
type Group struct {
	// Echo shows the caller any change that a plugin makes to its inputs.
	Echo bool

	memory        *shm.Memory
	kept, scratch *shm.Heap

	mu      sync.Mutex // Plugins start side by side.
	plugins []*Plugin
	slots   int

	epoch     uint64
	operators []framework.TransferOperator // that models may call back, by handle from 1
	settingUp bool                         // a model is in Coarsen
}

// NewGroup returns a group whose arrays go inline if that is asked for, or if
// the system has no shared memory to give.
func NewGroup(inline bool) *Group {
	g := &Group{slots: shm.HostSlot}
	if !inline {
		g.memory, _ = shm.Create()
	}
	g.kept, g.scratch = g.memory.Heaps(shm.HostSlot)
	return g
}

// Start adds a plugin to the group.
func (g *Group) Start(ctx context.Context, spec process.Spec) (*Plugin, error) {
	g.mu.Lock()
	g.slots++
	spec.Memory, spec.Scratch, spec.Slot = g.memory, g.scratch, g.slots
	g.mu.Unlock()
	started, err := process.Start(ctx, spec)
	if err != nil {
		return nil, err
	}
	p := &Plugin{Process: started, group: g}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.plugins = append(g.plugins, p)
	return p, nil
}

// Close ends the plugins, and with them all proxies and their vectors.
func (g *Group) Close() {
	var all sync.WaitGroup
	for _, p := range g.plugins {
		all.Go(p.Close)
	}
	all.Wait()
	_ = g.memory.Close()
	*g = Group{}
}

// lost returns the failure of any plugin but the one that is being called. An
// operator may be idle for a whole solve, and its death must not pass unseen.
func (g *Group) lost(called *Plugin) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, p := range g.plugins {
		if p != called {
			if err := p.Lost(); err != nil {
				return err
			}
		}
	}
	return nil
}

// newEpoch lets go of all that the last solve used.
func (g *Group) newEpoch() {
	g.epoch, g.operators = g.epoch+1, nil
	g.kept.Release(0)
}

// Plugin is one process of a group.
type Plugin struct {
	*process.Process
	group *Group
}

// vector is an argument of a call.
type vector struct {
	data        []float64
	read, wrote bool // by the plugin
}

func in(x []float64) vector    { return vector{data: x, read: true} }
func out(x []float64) vector   { return vector{data: x, wrote: true} }
func inOut(x []float64) vector { return vector{data: x, read: true, wrote: true} }

// call makes one call. A nil vector, which must come last, is left out. The
// reply is nil if there was none; its getters allow that.
func (p *Plugin) call(ctx context.Context, c *pb.Call, vectors ...vector) (*pb.Reply, error) {
	if err := p.Settle(ctx, grace); err != nil {
		return nil, err
	}
	g := p.group
	if err := g.lost(p); err != nil {
		return nil, err
	}
	defer g.scratch.Release(g.scratch.Mark())
	c.Epoch = g.epoch
	for _, v := range vectors {
		if v.data != nil {
			c.Vectors = append(c.Vectors, &pb.Vector{Array: wire.Place(p.Codec, v.data, v.read || g.Echo), Output: v.wrote || g.Echo})
		}
	}
	var relayed error
	r, err := p.Call(ctx, grace, c, func(r *pb.Reply) *pb.Call {
		t, err := p.build(ctx, r)
		if errors.Is(err, framework.PluginFailure) {
			relayed = err
		}
		return &pb.Call{Transfer: p.Codec.Transfer(t), Error: wire.PutError(err)}
	})
	if err != nil {
		return nil, err
	}
	// A call that fails may leave out its outputs.
	if err := p.collect(c, r, vectors); err != nil && r.Error == nil {
		return nil, err
	}
	err = wire.GetError(r.Error)
	switch status, _ := framework.StatusOf(err); {
	case err != nil && relayed != nil:
		err = relayed
	case status == framework.PluginFailure:
		err = fmt.Errorf("%w: plugin %s, in %v: %s", status, p.Name, c.Op, strings.TrimPrefix(err.Error(), string(status)+": "))
	case status == framework.Interrupted && ctx.Err() != nil:
		err = ctx.Err() // The plugin cannot tell a time limit from Ctrl-C.
	}
	return r, err
}

// collect copies the outputs that the plugin could not write in place.
func (p *Plugin) collect(c *pb.Call, r *pb.Reply, vectors []vector) error {
	inline := r.Vectors
	for i, v := range c.Vectors {
		dst := wire.Bytes(vectors[i].data)
		var src []byte
		switch offset := v.Array.Offset; {
		case !v.Output || offset != 0 && offset == p.Codec.Memory.Offset(dst):
			continue
		case offset != 0:
			src = p.Codec.Memory.At(offset, uint64(len(dst)))
		case len(inline) == 0:
			return p.Fail("returned no vector from %v", c.Op)
		default:
			src, inline = inline[0], inline[1:]
		}
		if len(src) != len(dst) {
			return p.Fail("returned a vector of length %v from %v, where %d is needed", float64(len(src))/8, c.Op, len(dst)/8)
		}
		copy(dst, src)
	}
	return nil
}

// decode runs f on a reply, and blames the plugin for any fault that it finds.
func (p *Plugin) decode(op pb.Op, f func(*wire.Decoder)) error {
	d := wire.Decoder{Memory: p.Codec.Memory, Own: true}
	if f(&d); d.Err != nil {
		return p.Fail("gave a bad answer to %v: %v", op, d.Err)
	}
	return nil
}
