package proxy

import (
	"context"
	"errors"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/wire"
	"github.com/magma-opt/magma/problems"
)

// Once its context is done, Finish waits this long for the plugin to come free,
// and then this long for it to write its files.
const (
	settleLimit = 400 * time.Millisecond
	finishLimit = 10 * time.Second
)

// object is something in a plugin.
type object struct {
	plugin *Plugin
	handle uint64
}

func (o object) call(ctx context.Context, c *pb.Call, vectors ...vector) (*pb.Reply, error) {
	c.Target = o.handle
	return o.plugin.call(ctx, c, vectors...)
}

// Part returns a proxy for the plugin's part with the given parameters. It has
// the interface that the kind stands for.
func (p *Plugin) Part(ctx context.Context, kind part.Kind, name string, values map[string]string) (any, error) {
	setting := &pb.Setting{Kind: string(kind), Name: name, Values: map[string][]byte{}}
	for key, value := range values {
		setting.Values[wire.Text(key)] = []byte(value)
	}
	r, err := p.call(ctx, &pb.Call{Op: pb.Op_CONFIGURE, Setting: setting})
	if err != nil {
		return nil, err
	}
	switch o := (object{p, r.Handle}); kind {
	case part.Problem:
		return problem{o, r.Recipes}, nil
	case part.Operator:
		return operator{o, wire.GetUses(r.Uses)}, nil
	default:
		return binder{o}, nil
	}
}

// problem is its own Data, whose recipes are those that its level calls for.
type problem struct {
	object
	recipes []*pb.Recipe
}

func (p problem) Recipes() (recipes []problems.Recipe) {
	for _, r := range p.recipes {
		recipes = append(recipes, problems.Recipe{Model: r.Model, Operator: r.Operator, Smoother: r.Smoother, Solver: r.Solver})
	}
	return recipes
}

func (p problem) Load(ctx context.Context) (problems.Data, error) {
	r, err := p.call(ctx, &pb.Call{Op: pb.Op_LOAD})
	return problem{p.object, r.GetRecipes()}, err
}

func (p problem) SetUp(ctx context.Context) (*problems.Instance, error) {
	p.plugin.group.newEpoch()
	r, err := p.call(ctx, &pb.Call{Op: pb.Op_SET_UP})
	if err != nil {
		return nil, err
	}
	m, finest := r.Instance, &level{run: &run{ctx: ctx}, object: object{plugin: p.plugin}}
	var i *problems.Instance
	if err := p.plugin.decode(pb.Op_SET_UP, func(d *wire.Decoder) {
		finest.update(d, m.GetLevel())
		i = d.Instance(m, finest.dim)
	}); err != nil {
		return nil, err
	}
	remote := instance{object{p.plugin, m.Handle}, finest}
	i.Level = finest
	if m.Extend {
		i.Extend = remote.extend
	}
	if m.Finish {
		i.Finish = remote.finish
	}
	if i.Stages > 0 {
		i.Stage = remote.stage
	}
	if m.Ahead {
		i.Ahead = remote.ahead
	}
	return i, nil
}

type instance struct {
	object
	finest *level
}

func (i instance) extend(x []float64) { i.finest.must(i.object, &pb.Call{Op: pb.Op_EXTEND}, inOut(x)) }

func (i instance) stage(k int) []problems.Detail {
	i.plugin.group.newEpoch()
	r := i.finest.must(i.object, &pb.Call{Op: pb.Op_STAGE, Count: int64(k)})
	if r != nil {
		i.finest.fail(i.plugin.decode(pb.Op_STAGE, func(d *wire.Decoder) { i.finest.update(d, r.Level) }))
	}
	return wire.GetDetails(r.GetDetails())
}

func (i instance) ahead(ctx context.Context, k int, tolerance float64) (solved []problems.Solved, err error) {
	r, err := i.finest.try(ctx, i.object, &pb.Call{Op: pb.Op_AHEAD, Count: int64(k), Number: tolerance})
	if err != nil {
		return nil, err
	}
	err = i.plugin.decode(pb.Op_AHEAD, func(d *wire.Decoder) { solved = d.Solved(r.Solved, i.finest.dim) })
	return solved, err
}

// finish outlasts the context, since the best point is written after a time
// limit or Ctrl-C too.
func (i instance) finish(x []float64) ([]problems.Detail, error) {
	run := i.finest.ctx
	if err := i.plugin.Settle(run, settleLimit); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(run))
	defer cancel()
	defer context.AfterFunc(run, func() { time.AfterFunc(finishLimit, cancel) })()
	r, err := i.call(ctx, &pb.Call{Op: pb.Op_FINISH}, in(x))
	if errors.Is(err, context.Canceled) {
		err = i.plugin.Break("did not finish within %v of the end of the solve", finishLimit)
	}
	return wire.GetDetails(r.GetDetails()), err
}

// run is what the levels of one instance share.
type run struct {
	// ctx bounds the calls that have no context of their own.
	ctx context.Context
	err error
}

// Err implements framework.Remote.
func (r *run) Err() error { return r.err }

// fail keeps the first error.
func (r *run) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// try makes a call whose error the caller can return. The reply may be nil.
func (r *run) try(ctx context.Context, o object, c *pb.Call, vectors ...vector) (*pb.Reply, error) {
	if r.err != nil {
		return nil, r.err
	}
	reply, err := o.call(ctx, c, vectors...)
	// Some callers can do without an answer, but none without the plugin.
	if reply == nil && r.ctx.Err() != nil || errors.Is(err, framework.PluginFailure) {
		r.fail(err)
	}
	return reply, err
}

// must makes a call whose error can only be left in Err, and then returns nil.
func (r *run) must(o object, c *pb.Call, vectors ...vector) *pb.Reply {
	reply, err := r.try(r.ctx, o, c, vectors...)
	if err == nil {
		return reply
	}
	if _, ok := framework.StatusOf(err); !ok {
		err = o.plugin.Fail("failed in %v: %v", c.Op, err)
	}
	r.fail(err)
	return nil
}
