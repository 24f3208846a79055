package proxy

import (
	"context"
	"sync"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/process"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/server"
	"github.com/magma-opt/magma/plugins/internal/shm"
)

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
	lender    *server.Lender
	run       *remote.Run // of the last instance
}

// NewGroup returns a group whose arrays go inline if that is asked for, or if
// the system has no shared memory to give.
func NewGroup(inline bool) *Group {
	g := &Group{slots: shm.HostSlot, lender: server.NewLender(), run: &remote.Run{Context: context.Background()}}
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
	g.epoch, g.operators, g.lender = g.epoch+1, nil, server.NewLender()
	g.kept.Release(0)
}
