package host

import (
	"context"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/proxy"
	"github.com/magma-opt/magma/plugins/internal/stock"
)

// Method returns the chosen method, and the choice with its names filled in.
// Its processes are up when it returns, and it can solve any instance of s.
func (s *Session) Method(ctx context.Context, choice Choice) (framework.Method, Choice, error) {
	choice, parts, err := s.catalog.resolve(ctx, choice, s.recipes)
	if err != nil {
		return nil, choice, err
	}
	if err := checkSettings(choice.Set, slices.Concat(parts, s.planned)); err != nil {
		return nil, choice, err
	}
	s.used = parts
	method := parts[0]
	if !s.catalog.multilevel(method.Name) {
		m, err := configure[framework.Method](ctx, s, s.beside(method), method, method.values(choice.Set))
		return m, choice, err
	}
	m, err := configure[framework.Method](ctx, s, nil, method, method.values(choice.Set))
	if err != nil {
		return nil, choice, err
	}
	cycle, err := s.cycle(ctx, choice, parts[1:])
	if err != nil {
		return nil, choice, err
	}
	agm, _ := pick(s.catalog.builtIn, Method, "agm")
	coupling, err := configure[framework.Method](ctx, s, s.beside(agm), agm, nil)
	return stock.WithCycle(m, cycle, coupling), choice, err
}

// beside returns the problem's process if it can run all of the parts.
// Otherwise they run in the host, over the proxy of the level.
func (s *Session) beside(parts ...Part) *proxy.Plugin {
	for _, p := range parts {
		if s.home == nil || !runs(s.home, p) {
			return nil
		}
	}
	return s.home
}

// cycle assembles an operator, a model, a smoother and a solver, given in that order.
func (s *Session) cycle(ctx context.Context, choice Choice, parts []Part) (c framework.Cycle, err error) {
	operator, model, smoother, solver := parts[0], parts[1], parts[2], parts[3]
	// The model makes the levels that the other two work on, so they stay together.
	where := s.beside(parts[1:]...)
	for _, p := range parts[1:] {
		switch {
		case p.plugin == nil:
		case p.plugin != s.source:
			return c, apart(p, s.problem)
		case where == nil:
			return c, fmt.Errorf("%s %s runs in %s, which must then offer all of %s, %s and %s; name others, or %s",
				p.Kind, p.Name, p.Source, model.Name, smoother.Name, solver.Name, rebuild)
		}
	}
	c.Levels, c.W = choice.Levels, choice.W
	if c.Model, err = configure[framework.CoarseModel](ctx, s, where, model, model.values(choice.Set)); err != nil {
		return c, err
	}
	if c.Smoother, err = configure[framework.Smoother](ctx, s, where, smoother, smoother.values(choice.Set)); err != nil {
		return c, err
	}
	if c.Solver, err = configure[framework.CoarseSolver](ctx, s, where, solver, solver.values(choice.Set)); err != nil {
		return c, err
	}
	if where, err = s.operator(ctx, operator); err != nil {
		return c, err
	}
	c.Operator, err = configure[framework.TransferOperator](ctx, s, where, operator, operator.values(choice.Set))
	return c, err
}
