package server

import (
	"cmp"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/plugins/internal/gc"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/remote"
	"github.com/magma-opt/magma/plugins/internal/stock"
	"github.com/magma-opt/magma/plugins/internal/wire"
	"github.com/magma-opt/magma/problems"
)

// bind calls f on the target of c and on its level, which may be a lent one.
func bind[T any](c *request, f func(T, framework.Level) error) error {
	return on(c, func(t T) error {
		if c.lent != nil {
			return f(t, c.lent)
		}
		return with(c.objects, c.Level, func(l framework.Level) error { return f(t, l) })
	})
}

// dispatch runs a call of the host's.
func (c *request) dispatch() (err error) {
	if c.Lent != nil {
		c.lent, err = c.stream.borrow(c.Lent)
	}
	if err == nil {
		err = c.route()
	}
	// A part sees only NaN from a lent level that has failed.
	return cmp.Or(c.stream.borrowed.run.Err(), err)
}

func (c *request) route() error {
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

	case pb.Op_CONTRACTS:
		return c.contracts()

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
			return c.steps(l, func() (pre, post framework.Step, err error) { return s.SmoothOn(l) })
		})
	case pb.Op_SOLVE_ON:
		return bind(c, func(s framework.CoarseSolver, l framework.Level) error {
			return c.steps(l, remote.Solving(s, l))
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
	return c.onLevel()
}

func (c *request) configure() error {
	p, err := part.Find(c.stream.parts, part.Kind(c.Setting.GetKind()), c.Setting.GetName())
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
		c.reply.Recipes = wire.PutRecipes(recommender.Recipes())
	}
	c.reply.Handle = c.add(c.lasting, object)
	return nil
}

// load puts the problem's data in its place.
func (c *request) load(p problems.Problem) error {
	data, err := p.Load(c.ctx)
	if err == nil && data == nil {
		return fmt.Errorf("%w: Load returned no data", framework.PluginFailure)
	}
	c.lasting[c.Target], c.problem = data, p
	gc.Recycle()
	if _, hasRecipes := p.(problems.Recommender); err != nil || hasRecipes {
		return err
	}
	c.reply.Recipes = wire.PutRecipes(stock.RecipesFrom(c.ctx, data))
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

// contracts checks a level, or a coarse model that has been set up.
func (c *request) contracts() error {
	var findings []contract.Finding
	err := do(c, func(m *coarse) { findings = append(findings, contract.CoarseMethods(m.Coarse)) })
	if err != nil {
		err = do(c, func(l framework.Level) { findings = append(contract.Check(l, c.v[0]), contract.Methods(c.problem, l)) })
	}
	for _, f := range findings {
		c.reply.Details = append(c.reply.Details, &pb.Detail{Name: f.Name, Text: wire.Text(f.Fault)})
	}
	return err
}

func (c *request) steps(l framework.Level, setUp remote.Steps) error {
	pre, post, err := remote.Bind(l, setUp)
	c.reply.Handle, c.reply.Post = c.step(pre), c.step(post)
	return err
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
