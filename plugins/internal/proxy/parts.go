package proxy

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/server"
)

// binder is a part that works on a level: a coarse model, a smoother, a coarse solver
// or a one-level method.
type binder struct{ object }

// HomeOf returns the plugin in which l lives, or nil if that is the host.
func HomeOf(l framework.Level) *Plugin {
	own := remote.Of(l)
	if own == nil {
		return nil
	}
	p, _ := own.Peer.(*Plugin)
	return p
}

// bind sets the part up on a level. One that lives elsewhere is lent to it.
func (b binder) bind(ctx context.Context, l framework.Level, c *pb.Call, vectors ...remote.Vector) (loan *server.Loan, r *pb.Reply, err error) {
	g := b.plugin.group
	switch {
	case HomeOf(l) == b.plugin:
		c.Level = remote.Of(l).Handle
	case !b.plugin.Manifest.Borrows:
		return nil, nil, fmt.Errorf("a part in plugin %s works only on the levels of that plugin; rebuild it with the SDK of this magma", b.plugin.Name)
	default:
		loan = g.lender.Lend(l)
		c.Lent = loan.State()
	}
	r, err = g.run.Try(ctx, b.Object, c, vectors...)
	return loan, r, err
}

func (b binder) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	loan, r, err := b.bind(b.plugin.group.run.Context, l, &pb.Call{Op: pb.Op_SMOOTH_ON})
	return b.step(r.GetHandle(), loan), b.step(r.GetPost(), loan), err
}

func (b binder) SolveOn(l framework.Level) (framework.Step, error) {
	loan, r, err := b.bind(b.plugin.group.run.Context, l, &pb.Call{Op: pb.Op_SOLVE_ON})
	return b.step(r.GetHandle(), loan), err
}

func (b binder) step(handle uint64, loan *server.Loan) framework.Step {
	if handle == 0 {
		return nil
	}
	step, run := b.plugin.object(handle), b.plugin.group.run
	return func(ctx context.Context, x []float64) (int, error) {
		r, err := run.Try(ctx, step.Object, &pb.Call{Op: pb.Op_STEP, Lent: loan.State()}, remote.InOut(x))
		return int(max(0, r.GetCount())), err
	}
}

func (b binder) Start(ctx context.Context, l framework.Level, x []float64, env framework.Env) (framework.Iterator, error) {
	_, r, err := b.bind(ctx, l, &pb.Call{Op: pb.Op_START, Seed: env.Seed}, remote.In(x))
	if err != nil {
		return nil, err
	}
	return iterator{b.plugin.object(r.Handle), b.plugin.group.run}, nil
}

type iterator struct {
	object
	run *remote.Run
}

func (it iterator) Advance(ctx context.Context, x []float64, q framework.Request) (framework.Progress, error) {
	request := &pb.Request{Iterations: int64(q.Iterations), Mapping: q.Mapping, Objective: q.Objective}
	r, err := it.run.Try(ctx, it.Object, &pb.Call{Op: pb.Op_ADVANCE, Request: request}, remote.InOut(x))
	p := r.GetProgress()
	if n := p.GetIterations(); n < 0 || n > request.Iterations {
		return framework.Progress{}, it.plugin.Fail("took %d iterations when asked for %d", n, q.Iterations)
	}
	return framework.Progress{Iterations: int(p.GetIterations()), Mapping: p.GetMapping(), Length: p.GetLength(), Unchanged: p.GetUnchanged()}, err
}
