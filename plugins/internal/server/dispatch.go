package server

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/plugins/internal/gc"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/stock"
	"github.com/magma-opt/magma/plugins/internal/wire"
	"github.com/magma-opt/magma/problems"
)

// request is a call that is being answered.
type request struct {
	*stream
	*pb.Call
	ctx   context.Context
	v     [3][]float64 // its vectors; nil where it has fewer
	codec wire.Codec
	reply *pb.Reply
}

// on calls f on the target of c.
func on[T any](c *request, f func(T) error) error { return with(&c.objects, c.Target, f) }

// do is on for what cannot fail.
func do[T any](c *request, f func(T)) error {
	return on(c, func(t T) error { f(t); return nil })
}

// bind calls f on the target of c and on its level.
func bind[T any](c *request, f func(T, framework.Level) error) error {
	return on(c, func(t T) error {
		return with(&c.objects, c.Level, func(l framework.Level) error { return f(t, l) })
	})
}

func (c *request) dispatch() error {
	r, v := c.reply, &c.v
	switch c.Op {
	case pb.Op_CONFIGURE:
		return c.configure()
	case pb.Op_LOAD:
		return on(c, c.load)
	case pb.Op_SET_UP:
		return on(c, c.setUp)
	case pb.Op_EXTEND:
		return do(c, func(i *problems.Instance) { i.Extend(v[0]) })
	case pb.Op_FINISH:
		return on(c, func(i *problems.Instance) error {
			details, err := i.Finish(v[0])
			r.Details = wire.PutDetails(details)
			return err
		})
	case pb.Op_STAGE:
		return do(c, func(i *problems.Instance) {
			r.Details = wire.PutDetails(i.Stage(int(c.Count)))
			r.Level = c.finest(i.Level)
		})
	case pb.Op_AHEAD:
		return on(c, func(i *problems.Instance) error {
			solved, err := i.Ahead(c.ctx, int(c.Count), c.Number)
			r.Solved = wire.PutSolved(solved)
			return err
		})

	case pb.Op_EVAL:
		return do(c, func(l framework.Level) { r.Number = l.Eval(v[1], v[0]) })
	case pb.Op_LIPSCHITZ:
		return do(c, func(l framework.Bounded) { r.Number = l.Lipschitz() })
	case pb.Op_CERTIFY:
		return on(c, func(l framework.Certifier) error {
			a, err := l.Certify(v[0])
			r.Number, r.Certificate = a.Objective, &pb.Certificate{Kind: wire.Text(a.Certificate.Kind), Value: a.Certificate.Value}
			return err
		})
	case pb.Op_CONFIRM:
		return on(c, func(l framework.Confirmer) (err error) { r.Number, err = l.Confirm(v[0]); return err })
	case pb.Op_CONTRACTS:
		return do(c, c.contracts)
	case pb.Op_SEARCH:
		return on(c, func(l framework.Searcher) (err error) { r.Number, err = l.Search(v[0], v[1]); return err })
	case pb.Op_DIFFERENCE:
		return on(c, func(l framework.Differ) (err error) { r.Number, err = l.Difference(v[0], v[1]); return err })
	case pb.Op_STRUCTURE:
		uses := wire.GetUses(c.Uses)
		return do(c, func(l framework.Level) { r.Structure = c.codec.Structure(framework.StructureOf(l, uses), uses) })
	case pb.Op_COARSEN:
		return on(c, c.coarsen)

	case pb.Op_TERM:
		return do(c, func(l framework.Level) { r.Term = c.codec.Term(l.Term(), int(c.Count)) })
	case pb.Op_VALUE:
		return do(c, func(l framework.Level) { r.Number = l.Term().Value(v[0]) })
	case pb.Op_PROX:
		return do(c, func(l framework.Level) { l.Term().Prox(v[1], v[0], c.Number) })
	case pb.Op_SMOOTHED:
		return do(c, func(l framework.Level) { r.Number = l.Term().(framework.Smoothable).Smoothed(v[1], v[0], c.Number) })
	case pb.Op_CURVATURE:
		return do(c, func(l framework.Level) { r.Number = l.Term().(framework.Smoothable).Curvature(c.Number) })

	case pb.Op_BUILD:
		return on(c, c.build)
	case pb.Op_MODEL:
		return bind(c, c.model)
	case pb.Op_CENTER:
		return on(c, func(m *coarse) error { return c.changed(m, m.Center(c.ctx, v[0], v[1])) })
	case pb.Op_LIFT:
		return do(c, c.lift)
	case pb.Op_NEST:
		return on(c, func(m *coarse) error { return c.changed(m, m.Coarse.(framework.Nester).Nest(c.ctx, v[0])) })
	case pb.Op_INTERPOLATE:
		return do(c, func(m *coarse) { m.Coarse.(framework.Nester).Interpolate(v[0], v[1]) })

	case pb.Op_SMOOTH_ON:
		return bind(c, func(s framework.Smoother, l framework.Level) error {
			pre, post, err := s.SmoothOn(l)
			r.Handle, r.Post = c.step(pre), c.step(post)
			return err
		})
	case pb.Op_SOLVE_ON:
		return bind(c, func(s framework.CoarseSolver, l framework.Level) error {
			solve, err := s.SolveOn(l)
			r.Handle = c.step(solve)
			return err
		})
	case pb.Op_STEP:
		return on(c, func(step framework.Step) error {
			n, err := step(c.ctx, v[0])
			r.Count = int64(n)
			return err
		})

	case pb.Op_START:
		return bind(c, func(m framework.Method, l framework.Level) error {
			it, err := m.Start(c.ctx, l, v[0], framework.Env{Seed: c.Seed})
			r.Handle = c.add(c.passing, it)
			return err
		})
	case pb.Op_ADVANCE:
		return on(c, c.advance)
	}
	return errors.ErrUnsupported
}

func (c *request) configure() error {
	p, err := part.Find(c.parts, part.Kind(c.Setting.GetKind()), c.Setting.GetName())
	if err != nil {
		return err
	}
	values := map[string]string{}
	for key, value := range c.Setting.Values {
		values[key] = string(value)
	}
	object, err := p.With(values)
	if err != nil {
		return err
	}
	c.reply.Uses = wire.PutUses(part.UsesOf(object))
	if recommender, ok := object.(problems.Recommender); ok {
		c.recommend(recommender.Recipes())
	}
	c.reply.Handle = c.add(c.lasting, object)
	return nil
}

func (c *request) recommend(recipes []problems.Recipe) {
	for _, r := range recipes {
		c.reply.Recipes = append(c.reply.Recipes, &pb.Recipe{Model: r.Model, Operator: r.Operator, Smoother: r.Smoother, Solver: r.Solver})
	}
}

// load puts the problem's data in its place.
func (c *request) load(p problems.Problem) error {
	data, err := p.Load(c.ctx)
	if err == nil && data == nil {
		return fmt.Errorf("%w: Load returned no data", framework.PluginFailure)
	}
	c.lasting[c.Target] = data
	gc.Recycle()
	if _, hasRecipes := p.(problems.Recommender); err != nil || hasRecipes {
		return err
	}
	// The level shows which parts suit it. If set-up fails, it will again when its time comes.
	if i, err := data.SetUp(c.ctx); err == nil && i != nil && i.Level != nil {
		c.recommend(stock.RecipesFor(i.Level))
	}
	return nil
}

func (c *request) setUp(data problems.Data) error {
	for _, handle := range c.instance {
		delete(c.lasting, handle)
	}
	i, err := data.SetUp(c.ctx)
	if err != nil {
		return err
	}
	if i == nil || i.Level == nil || i.Level.Term() == nil {
		return fmt.Errorf("%w: the instance has no level, or its level no term (terms.L1{} is g = 0)", framework.PluginFailure)
	}
	c.instance = [2]uint64{c.add(c.lasting, i), c.add(c.lasting, i.Level)}
	m := c.codec.Instance(i)
	m.Handle, m.Level = c.instance[0], c.finest(i.Level)
	c.reply.Instance = m
	return nil
}

// finest describes the instance's level, whose term the host always needs.
func (c *request) finest(l framework.Level) *pb.Level {
	m := describe(c.instance[1], l)
	m.Term = c.codec.Term(l.Term(), wire.SmallTerm)
	return m
}

func describe(handle uint64, l framework.Level) *pb.Level {
	return &pb.Level{
		Handle: handle, Dim: int64(l.Dim()), Quadratic: framework.IsQuadratic(l),
		Lipschitz: is[framework.Bounded](l), Certify: is[framework.Certifier](l), Search: is[framework.Searcher](l),
		Difference: is[framework.Differ](l), Structure: is[framework.Structured](l), Coarsen: is[framework.Coarsener](l),
		Confirm: is[framework.Confirmer](l), Contracts: true,
	}
}

func (c *request) contracts(l framework.Level) {
	for _, f := range contract.Check(l, c.v[0]) {
		c.reply.Details = append(c.reply.Details, &pb.Detail{Name: f.Name, Text: wire.Text(f.Fault)})
	}
}

func (c *request) step(step framework.Step) uint64 {
	if step == nil {
		return 0
	}
	return c.add(c.passing, step)
}

func (c *request) advance(it framework.Iterator) error {
	q := c.Request
	p, err := it.Advance(c.ctx, c.v[0], framework.Request{Iterations: int(q.GetIterations()), Mapping: q.GetMapping(), Objective: q.GetObjective()})
	c.reply.Progress = &pb.Progress{Iterations: int64(p.Iterations), Mapping: p.Mapping, Length: p.Length, Unchanged: p.Unchanged}
	return err
}
