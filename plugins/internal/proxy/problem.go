package proxy

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/stock"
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
	remote.Object
	plugin *Plugin
}

func (p *Plugin) object(handle uint64) object {
	return object{remote.Object{Peer: p, Handle: handle}, p}
}

// Part returns a proxy for the plugin's part with the given parameters. It has
// the interface that the kind stands for.
func (p *Plugin) Part(ctx context.Context, kind part.Kind, name string, values map[string]string) (any, error) {
	setting := &pb.Setting{Kind: string(kind), Name: name, Values: map[string][]byte{}}
	for key, value := range values {
		setting.Values[wire.Text(key)] = []byte(value)
	}
	r, err := p.Call(ctx, &pb.Call{Op: pb.Op_CONFIGURE, Setting: setting})
	if err != nil {
		return nil, err
	}
	switch o := p.object(r.Handle); kind {
	case part.Problem:
		return problem{o, wire.GetRecipes(r.Recipes)}, nil
	case part.Operator:
		return operator{o, wire.GetUses(r.Uses)}, nil
	default:
		return binder{o}, nil
	}
}

// problem is its own Data, whose recipes are those that its level calls for.
type problem struct {
	object
	recipes []problems.Recipe
}

func (p problem) Recipes() []problems.Recipe { return p.recipes }

func (p problem) Load(ctx context.Context) (problems.Data, error) {
	r, err := p.Call(ctx, &pb.Call{Op: pb.Op_LOAD})
	loaded := problem{p.object, wire.GetRecipes(r.GetRecipes())}
	// A plugin with copies of the stock parts has chosen among them. For another, the host does.
	hasCopies := slices.ContainsFunc(p.plugin.Manifest.Parts, (*pb.Part).GetStock)
	if err == nil && !hasCopies && len(p.recipes)+len(loaded.recipes) == 0 {
		loaded.recipes = stock.RecipesFrom(ctx, loaded)
	}
	return loaded, err
}

func (p problem) SetUp(ctx context.Context) (*problems.Instance, error) {
	g := p.plugin.group
	g.newEpoch()
	g.run = &remote.Run{Context: ctx}
	r, err := p.Call(ctx, &pb.Call{Op: pb.Op_SET_UP})
	if err != nil {
		return nil, err
	}
	m, finest := r.Instance, newLevel(p.plugin)
	var i *problems.Instance
	err = remote.Decode(p.plugin, pb.Op_SET_UP, func(d *wire.Decoder) {
		finest.Update(d, m.GetLevel())
		i = d.Instance(m, finest.Dim())
	})
	if err != nil {
		return nil, err
	}
	i.Level, err = finest.face()
	if err != nil {
		return nil, err
	}
	own := instance{p.plugin.object(m.Handle), finest}
	if m.Extend {
		i.Extend = own.extend
	}
	if m.Finish {
		i.Finish = own.finish
	}
	if i.Stages > 0 {
		i.Stage = own.stage
	}
	if m.Ahead {
		i.Ahead = own.ahead
	}
	return i, nil
}

type instance struct {
	object
	finest *level
}

func (i instance) extend(x []float64) {
	i.finest.Must(i.Object, &pb.Call{Op: pb.Op_EXTEND}, remote.InOut(x))
}

func (i instance) stage(k int) []problems.Detail {
	i.plugin.group.newEpoch()
	r := i.finest.Must(i.Object, &pb.Call{Op: pb.Op_STAGE, Count: int64(k)})
	if r != nil {
		i.finest.Fail(i.finest.change(pb.Op_STAGE, r.Level))
	}
	return wire.GetDetails(r.GetDetails())
}

func (i instance) ahead(ctx context.Context, k int, tolerance float64) (solved []problems.Solved, err error) {
	r, err := i.finest.Try(ctx, i.Object, &pb.Call{Op: pb.Op_AHEAD, Count: int64(k), Number: tolerance})
	if err != nil {
		return nil, err
	}
	err = remote.Decode(i.plugin, pb.Op_AHEAD, func(d *wire.Decoder) { solved = d.Solved(r.Solved, i.finest.Dim()) })
	return solved, err
}

// finish outlasts the context, since the best point is written after a time
// limit or Ctrl-C too.
func (i instance) finish(x []float64) ([]problems.Detail, error) {
	run := i.finest.Context
	if err := i.plugin.Settle(run, settleLimit); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(run))
	defer cancel()
	defer context.AfterFunc(run, func() { time.AfterFunc(finishLimit, cancel) })()
	r, err := i.Call(ctx, &pb.Call{Op: pb.Op_FINISH}, remote.In(x))
	if errors.Is(err, context.Canceled) {
		err = i.plugin.Break("did not finish within %v of the end of the solve", finishLimit)
	}
	return wire.GetDetails(r.GetDetails()), err
}
