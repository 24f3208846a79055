package remote

import (
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

// Run is what the levels of one instance share, in whichever processes they live.
type Run struct {
	// Context bounds the calls that have no context of their own.
	Context context.Context
	err     error
}

// Err implements framework.Remote.
func (r *Run) Err() error { return r.err }

// Fail keeps the first error.
func (r *Run) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// Try makes a call whose error the caller can return. The reply may be nil.
func (r *Run) Try(ctx context.Context, o Object, c *pb.Call, vectors ...Vector) (*pb.Reply, error) {
	if r.err != nil {
		return nil, r.err
	}
	reply, err := o.Call(ctx, c, vectors...)
	// Some callers can do without an answer, but none without the peer.
	if reply == nil && r.Context.Err() != nil || errors.Is(err, framework.PluginFailure) {
		r.Fail(err)
	}
	return reply, err
}

// Must makes a call whose error can only be left in Err, and then returns nil.
func (r *Run) Must(o Object, c *pb.Call, vectors ...Vector) *pb.Reply {
	reply, err := r.Try(r.Context, o, c, vectors...)
	if err == nil {
		return reply
	}
	r.Fail(Blame(o.Peer, "failed", c.Op, err))
	return nil
}
