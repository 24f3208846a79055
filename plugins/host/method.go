package host

import (
	"context"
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

// beside returns the problem's process if it can run all of the stock parts.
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
	c.Levels, c.W = choice.Levels, choice.W
	c.Model, err = s.model(ctx, model, model.values(choice.Set))
	if err != nil {
		return c, err
	}
	c.Smoother, err = s.smoother(ctx, smoother, smoother.values(choice.Set))
	if err != nil {
		return c, err
	}
	c.Solver, err = s.solver(ctx, solver, solver.values(choice.Set))
	if err != nil {
		return c, err
	}
	c.Operator, err = s.transferOperator(ctx, operator, operator.values(choice.Set))
	return c, err
}

// transferOperator returns an operator from its own process.
func (s *Session) transferOperator(ctx context.Context, p Part, values map[string]string) (framework.TransferOperator, error) {
	where, err := s.operator(ctx, p)
	if err != nil {
		return nil, err
	}
	return configure[framework.TransferOperator](ctx, s, where, p, values)
}
