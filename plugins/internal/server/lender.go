package server

import (
	"context"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// Lender is the host as a server: it answers the plugins' calls on the levels that it
// has lent them, whether those live in the host or in another plugin.
type Lender struct {
	objects objects
	loans   map[uint64]*Loan
}

// NewLender returns one that has lent nothing. It serves for one epoch.
func NewLender() *Lender { return &Lender{objects: newObjects(), loans: map[uint64]*Loan{}} }

// Loan is a level that has been lent to one part.
type Loan struct {
	// Evaluations counts those that the part has asked for, of f or of a Hessian product.
	Evaluations int

	level  framework.Level
	handle uint64
}

// Lend makes l known to the plugins.
func (h *Lender) Lend(l framework.Level) *Loan {
	if own := remote.Of(l); own != nil {
		own.Open()
	}
	loan := &Loan{level: l, handle: h.objects.add(h.objects.passing, l)}
	h.loans[loan.handle] = loan
	return loan
}

// State describes the level as it is now. It is nil for a nil loan.
func (l *Loan) State() *pb.Level {
	if l == nil {
		return nil
	}
	return describe(l.handle, l.level)
}

// Answer runs a plugin's call, and encodes for that plugin. If the call fails because
// of the level's own process, the error says so.
func (h *Lender) Answer(ctx context.Context, codec wire.Codec, call *pb.Call) (reply *pb.Reply, lost error) {
	// A part may work for long without a pause in which it could be cancelled.
	if ctx.Err() != nil {
		return &pb.Reply{Error: wire.PutError(framework.Interrupted)}, nil
	}
	if loan := h.loans[call.Target]; loan != nil && (call.Op == pb.Op_EVAL || call.Op == pb.Op_HESSIAN_PRODUCT) {
		loan.Evaluations++
	}
	c := &request{objects: &h.objects, Call: call, ctx: ctx, codec: codec}
	if err := on(c, c.checkLengths); err != nil {
		return &pb.Reply{Error: wire.PutError(err)}, nil
	}
	reply = c.respond(c.onLevel)
	if own, ok := h.objects.passing[call.Target].(framework.Remote); ok && own.Err() != nil {
		return &pb.Reply{Error: wire.PutError(own.Err())}, own.Err()
	}
	return reply, nil
}

// onRows are the calls with vectors that are not points of the level.
var onRows = []pb.Op{pb.Op_MULTIPLY, pb.Op_LOSS, pb.Op_LOSS_CONJUGATE, pb.Op_COMPLETE}

// checkLengths keeps a part's mistake from being blamed on the level's process.
func (c *request) checkLengths(l framework.Level) error {
	if slices.Contains(onRows, c.Op) {
		return nil
	}
	for _, v := range c.Vectors {
		if n := v.GetArray().GetLength(); n != uint64(l.Dim()) {
			return fmt.Errorf("%w: it gave %v a vector of %d entries, on a level of %d variables", framework.PluginFailure, c.Op, n, l.Dim())
		}
	}
	return nil
}
