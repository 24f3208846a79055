package proxy

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/process"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/shm"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// grace is how long calls may go on once their context is done.
const grace = 100 * time.Millisecond

// Plugin is one process of a group.
type Plugin struct {
	*process.Process
	group *Group
}

// Arrays implements remote.Peer.
func (p *Plugin) Arrays() (wire.Codec, *shm.Heap) { return p.Codec, p.group.kept }

// Call implements remote.Peer.
func (p *Plugin) Call(ctx context.Context, c *pb.Call, vectors ...remote.Vector) (*pb.Reply, error) {
	if err := p.Settle(ctx, grace); err != nil {
		return nil, err
	}
	g := p.group
	if err := g.lost(p); err != nil {
		return nil, err
	}
	defer g.scratch.Release(g.scratch.Mark())
	c.Epoch = g.epoch
	remote.Attach(p.Codec, c, vectors, g.Echo)
	q := questions{plugin: p, ctx: ctx, mark: g.scratch.Mark()}
	r, err := p.Process.Call(ctx, grace, c, q.answer)
	if err != nil {
		return nil, err
	}
	// A call that fails may leave out its outputs.
	if err := remote.Collect(p, c, r, vectors); err != nil && r.Error == nil {
		return nil, err
	}
	err = wire.GetError(r.Error)
	switch status, _ := framework.StatusOf(err); {
	case err != nil && q.failure != nil:
		err = q.failure
	case status == framework.PluginFailure:
		err = fmt.Errorf("%w: plugin %s, in %v: %s", status, p.Name, c.Op, strings.TrimPrefix(err.Error(), string(status)+": "))
	case status == framework.Interrupted && ctx.Err() != nil:
		err = ctx.Err() // The plugin cannot tell a time limit from Ctrl-C.
	}
	return r, err
}

// questions answers what a plugin asks during one call.
type questions struct {
	plugin *Plugin
	ctx    context.Context
	mark   uint64 // of the host's scratch, above which the last answer lies
	// failure is that of another plugin, which this one must not be blamed for.
	failure error
}

func (q *questions) answer(r *pb.Reply) *pb.Call {
	p := q.plugin
	p.group.scratch.Release(q.mark)
	var answer pb.Call
	var err error
	if r.Ask != nil {
		answer.Answer, err = p.group.lender.Answer(q.ctx, p.Codec, r.Ask)
	} else {
		var t *framework.Transfer
		t, err = p.build(q.ctx, r)
		answer.Transfer, answer.Error = p.Codec.Transfer(t), wire.PutError(err)
	}
	if errors.Is(err, framework.PluginFailure) {
		q.failure = err
	}
	return &answer
}
