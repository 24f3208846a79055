package proxy

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
)

// binder is a part that runs beside the data: a coarse model, a smoother, a
// coarse solver or a one-level method.
type binder struct{ object }

// bind sets the part up on a level, which must live in the same process.
func (b binder) bind(ctx context.Context, l framework.Level, c *pb.Call, vectors ...vector) (*level, *pb.Reply, error) {
	own, ok := l.(*level)
	if !ok || own.plugin != b.plugin {
		return nil, nil, fmt.Errorf("a part in plugin %s works only on the levels of that plugin", b.plugin.Name)
	}
	c.Level = own.handle
	r, err := own.try(ctx, b.object, c, vectors...)
	return own, r, err
}

func (b binder) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	own, r, err := b.bind(contextOf(l), l, &pb.Call{Op: pb.Op_SMOOTH_ON})
	return own.step(r.GetHandle()), own.step(r.GetPost()), err
}

func (b binder) SolveOn(l framework.Level) (framework.Step, error) {
	own, r, err := b.bind(contextOf(l), l, &pb.Call{Op: pb.Op_SOLVE_ON})
	return own.step(r.GetHandle()), err
}

// contextOf returns the context for a call on l that has none of its own.
func contextOf(l framework.Level) context.Context {
	if own, ok := l.(*level); ok {
		return own.ctx
	}
	return context.Background()
}

func (l *level) step(handle uint64) framework.Step {
	if handle == 0 {
		return nil
	}
	return func(ctx context.Context, x []float64) (int, error) {
		r, err := l.try(ctx, object{l.plugin, handle}, &pb.Call{Op: pb.Op_STEP}, inOut(x))
		return int(max(0, r.GetCount())), err
	}
}

func (b binder) Start(ctx context.Context, l framework.Level, x []float64, env framework.Env) (framework.Iterator, error) {
	own, r, err := b.bind(ctx, l, &pb.Call{Op: pb.Op_START, Seed: env.Seed}, in(x))
	if err != nil {
		return nil, err
	}
	return iterator{object{b.plugin, r.Handle}, own.run}, nil
}

type iterator struct {
	object
	*run
}

func (it iterator) Advance(ctx context.Context, x []float64, q framework.Request) (framework.Progress, error) {
	request := &pb.Request{Iterations: int64(q.Iterations), Mapping: q.Mapping, Objective: q.Objective}
	r, err := it.try(ctx, it.object, &pb.Call{Op: pb.Op_ADVANCE, Request: request}, inOut(x))
	p := r.GetProgress()
	if n := p.GetIterations(); n < 0 || n > request.Iterations {
		return framework.Progress{}, it.plugin.Fail("took %d iterations when asked for %d", n, q.Iterations)
	}
	return framework.Progress{Iterations: int(p.GetIterations()), Mapping: p.GetMapping(), Length: p.GetLength(), Unchanged: p.GetUnchanged()}, err
}

func (b binder) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	g := b.plugin.group
	g.operators, g.settingUp = append(g.operators, op), true
	own, r, err := b.bind(ctx, fine, &pb.Call{Op: pb.Op_MODEL, Operator: uint64(len(g.operators)), Uses: wire.PutUses(op.Uses()), Count: int64(depth)})
	if g.settingUp = false; err != nil {
		return nil, err
	}
	c := &coarse{object: object{b.plugin, r.Coarse.GetHandle()}, under: own.sibling()}
	if err := b.plugin.decode(pb.Op_MODEL, func(d *wire.Decoder) { c.update(d, r.Coarse) }); err != nil {
		return nil, err
	}
	return c, nil
}

// coarse is a framework.Coarse in a plugin.
type coarse struct {
	object
	under *level
	state *pb.Coarse

	evaluations int // as of the last call
}

func (c *coarse) update(d *wire.Decoder, m *pb.Coarse) {
	c.state = m
	c.under.update(d, m.GetLevel())
	d.Count("the number of cycles", m.GetCycles())
}

func (c *coarse) Level() framework.Level { return c.under }
func (c *coarse) Cycles() int            { return int(c.state.GetCycles()) }
func (c *coarse) Evaluations() int       { return c.evaluations }
func (c *coarse) Width() float64         { return c.state.GetWidth() }

func (c *coarse) Center(ctx context.Context, xH, x []float64) error {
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
	r, err := c.under.try(ctx, c.object, &pb.Call{Op: op}, inOut(xH), in(x))
	if err != nil {
		return err
	}
	c.evaluations = max(c.evaluations, int(r.GetCount()))
	return c.plugin.decode(op, func(d *wire.Decoder) {
		c.update(d, r.Coarse)
		d.Check(c.under.dim >= 1 && c.under.dim <= len(xH), "the coarse level has %d variables; it must keep from 1 to the %d of its set-up", c.under.dim, len(xH))
	})
}

func (c *coarse) Lift(d, x, xH []float64) {
	r := c.under.must(c.object, &pb.Call{Op: pb.Op_LIFT}, inOut(d), in(x), in(xH))
	c.evaluations = max(c.evaluations, int(r.GetCount()))
}

func (c *coarse) Interpolate(x, xH []float64) {
	c.under.must(c.object, &pb.Call{Op: pb.Op_INTERPOLATE}, inOut(x), in(xH))
}
