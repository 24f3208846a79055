package proxy

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// operator is a framework.TransferOperator in a plugin.
type operator struct {
	object
	uses framework.Uses
}

func (o operator) Uses() framework.Uses { return o.uses }

// Build leaves a transfer that is made at set-up in the operator's memory, where
// the host and the problem read it. One that is made in a cycle is copied.
func (o operator) Build(ctx context.Context, s framework.Structure) (t *framework.Transfer, err error) {
	p, g := o.plugin, o.plugin.group
	defer g.scratch.Release(g.scratch.Mark())
	r, err := o.Call(ctx, &pb.Call{Op: pb.Op_BUILD, Structure: p.Codec.Structure(s, o.uses), Keep: g.settingUp, Echo: g.Echo})
	if err != nil {
		return nil, err
	}
	if err := remote.Decode(p, pb.Op_BUILD, func(d *wire.Decoder) {
		t = d.Transfer(r.Transfer)
		if d.Err == nil {
			d.Err = t.Validate(s.Size)
		}
		if r.Structure != nil {
			overwrite(s, d.Structure(r.Structure))
		}
	}); err != nil {
		return nil, err
	}
	return t, nil
}

// overwrite makes the arrays of s what an operator left in them.
func overwrite(s, left framework.Structure) {
	copy(s.Grid, left.Grid)
	copy(s.Scores, left.Scores)
	if s.Graph != nil && left.Graph != nil {
		copy(s.Graph.Ptr, left.Graph.Ptr)
		copy(s.Graph.Index, left.Graph.Index)
		copy(s.Graph.Value, left.Graph.Value)
	}
	if s.Sketch != nil && left.Sketch != nil {
		dst, _ := s.Sketch.Raw()
		src, _ := left.Sketch.Raw()
		copy(dst, src)
	}
}

// build runs the operator that a model calls back. The structure stays where
// the model's process put it.
func (p *Plugin) build(ctx context.Context, r *pb.Reply) (*framework.Transfer, error) {
	var s framework.Structure
	if err := remote.Decode(p, pb.Op_MODEL, func(d *wire.Decoder) {
		d.Own = false
		d.Check(r.Callback <= uint64(len(p.group.operators)), "it asks for operator %d, which it was not given", r.Callback)
		s = d.Structure(r.Structure)
		d.CheckGraph(s.Graph)
	}); err != nil {
		return nil, err
	}
	return p.group.operators[r.Callback-1].Build(ctx, s)
}
