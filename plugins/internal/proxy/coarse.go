package proxy

import (
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/server"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

func (b binder) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	g := b.plugin.group
	g.operators, g.settingUp = append(g.operators, op), true
	call := &pb.Call{Op: pb.Op_MODEL, Operator: uint64(len(g.operators)), Uses: wire.PutUses(op.Uses()), Count: int64(depth)}
	loan, r, err := b.bind(ctx, fine, call)
	g.settingUp = false
	if err != nil {
		return nil, err
	}
	c := &coarse{object: b.plugin.object(r.Coarse.GetHandle()), under: newLevel(b.plugin), state: r.Coarse, loan: loan}
	err = remote.Decode(b.plugin, pb.Op_MODEL, func(d *wire.Decoder) {
		c.under.Update(d, r.Coarse.GetLevel())
		d.Count("the number of cycles", r.Coarse.GetCycles())
	})
	if err != nil {
		return nil, err
	}
	if loan != nil {
		loan.Evaluations = 0 // Those of set-up are not the cost of a cycle.
	}
	c.face, err = c.under.face()
	return c, remote.Blame(b.plugin, badLevel, pb.Op_MODEL, err)
}

// coarse is a framework.Coarse in a plugin.
type coarse struct {
	object
	under *level
	face  framework.Level
	state *pb.Coarse
	loan  *server.Loan // of the fine level; nil if that is in the same plugin

	reported, centers int // evaluations as of the last call, and calls of Center
}

func (c *coarse) Level() framework.Level { return c.face }
func (c *coarse) Cycles() int            { return int(c.state.GetCycles()) }
func (c *coarse) Width() float64         { return c.state.GetWidth() }

// Evaluations need not take the model's word, if they pass through the host.
func (c *coarse) Evaluations() int {
	if c.loan == nil {
		return c.reported
	}
	return max(c.reported, c.loan.Evaluations-c.centers)
}

func (c *coarse) Center(ctx context.Context, xH, x []float64) error {
	c.centers++
	return c.change(ctx, pb.Op_CENTER, xH, x)
}

func (c *coarse) Nest(ctx context.Context, xH []float64) error {
	if !c.state.GetNest() {
		return errors.ErrUnsupported
	}
	return c.change(ctx, pb.Op_NEST, xH, nil)
}

// change makes a call that gives the coarse level new data.
func (c *coarse) change(ctx context.Context, op pb.Op, xH, x []float64) error {
	r, err := c.under.Try(ctx, c.Object, &pb.Call{Op: op, Lent: c.loan.State()}, remote.InOut(xH), remote.In(x))
	if err != nil {
		return err
	}
	c.state, c.reported = r.Coarse, max(c.reported, int(r.GetCount()))
	if dim := r.Coarse.GetLevel().GetDim(); dim < 1 || dim > int64(len(xH)) {
		return c.plugin.Fail("gave a bad answer to %v: the coarse level has %d variables; it must keep from 1 to the %d of its set-up", op, dim, len(xH))
	}
	return c.under.change(op, r.Coarse.Level)
}

func (c *coarse) Lift(d, x, xH []float64) {
	r := c.under.Must(c.Object, &pb.Call{Op: pb.Op_LIFT}, remote.InOut(d), remote.In(x), remote.In(xH))
	c.reported = max(c.reported, int(r.GetCount()))
}

func (c *coarse) Interpolate(x, xH []float64) {
	c.under.Must(c.Object, &pb.Call{Op: pb.Op_INTERPOLATE}, remote.InOut(x), remote.In(xH))
}

// Contracts implements contract.Remote.
func (c *coarse) Contracts([]float64) ([]contract.Finding, error) {
	r, err := c.under.Try(c.under.Context, c.Object, &pb.Call{Op: pb.Op_CONTRACTS})
	return remote.Findings(r), err
}
