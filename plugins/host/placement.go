package host

import (
	"context"
	"fmt"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/proxy"
	"github.com/magma-opt/magma/plugins/internal/remote"
)

// A plugin's own coarse model, smoother or coarse solver runs in that plugin, and the host
// lends it any level that lives elsewhere. A stock one goes to its level instead: it runs
// in the level's process if that has a copy of it, and otherwise in the host.

// processOf returns the process for a plugin's own part, and starts it if need be.
func (s *Session) processOf(ctx context.Context, p Part) (running *proxy.Plugin, err error) {
	switch {
	case s.home == nil:
		return nil, notInProcess(p.plugin)
	case p.plugin == s.source:
		return s.home, nil
	case !p.plugin.borrows:
		return nil, apart(p, s.problem)
	case s.guests[p.plugin] == nil:
		s.guests[p.plugin], err = s.catalog.start(ctx, s.group, p.plugin, p.Name)
	}
	return s.guests[p.plugin], err
}

// apart is the error of a part from a plugin that takes no lent levels.
func apart(p, problem Part) error {
	return fmt.Errorf("%s %s works only on the problems of its own plugin %s, which does not serve %s (%s); %s",
		p.Kind, p.Name, p.Source, problem.Name, problem.Source, rebuild)
}

// place returns a part that works on levels. wrap gives a stock one its interface.
func place[T any](ctx context.Context, s *Session, p Part, values map[string]string, wrap func(*traveller[T]) T) (value T, err error) {
	if isNoSmoother(p) {
		return value, nil
	}
	if !p.isStock() {
		where, err := s.processOf(ctx, p)
		if err != nil {
			return value, err
		}
		return configure[T](ctx, s, where, p, values)
	}
	if s.home == nil {
		return configure[T](ctx, s, nil, p, values)
	}
	t := &traveller[T]{session: s, part: p, values: values, copies: map[*proxy.Plugin]T{}}
	// Bad values are refused now, and the usual copy costs the solve nothing.
	_, err = t.in(ctx, s.beside(p))
	return wrap(t), err
}

// traveller is a stock part that goes to its level.
type traveller[T any] struct {
	session *Session
	part    Part
	values  map[string]string
	copies  map[*proxy.Plugin]T // the host's is under nil
}

// at returns the copy to use on l, and reports whether that is the host's.
func (t *traveller[T]) at(l framework.Level) (value T, inHost bool, err error) {
	ctx := context.Background() // The host's own copy is made without a call.
	where := proxy.HomeOf(l)
	if own := remote.Of(l); own != nil {
		ctx = own.Context
		if !runs(where, t.part) {
			where = nil
			own.Open()
		}
	}
	value, err = t.in(ctx, where)
	return value, where == nil, err
}

func (t *traveller[T]) in(ctx context.Context, where *proxy.Plugin) (value T, err error) {
	value, known := t.copies[where]
	if known {
		return value, nil
	}
	value, err = configure[T](ctx, t.session, where, t.part, t.values)
	if err == nil {
		t.copies[where] = value
	}
	return value, err
}

type (
	travellingModel struct {
		*traveller[framework.CoarseModel]
	}
	travellingSmoother struct{ *traveller[framework.Smoother] }
	travellingSolver   struct {
		*traveller[framework.CoarseSolver]
	}
)

func (s *Session) model(ctx context.Context, p Part, values map[string]string) (framework.CoarseModel, error) {
	return place(ctx, s, p, values, func(t *traveller[framework.CoarseModel]) framework.CoarseModel { return travellingModel{t} })
}

func (s *Session) smoother(ctx context.Context, p Part, values map[string]string) (framework.Smoother, error) {
	return place(ctx, s, p, values, func(t *traveller[framework.Smoother]) framework.Smoother { return travellingSmoother{t} })
}

func (s *Session) solver(ctx context.Context, p Part, values map[string]string) (framework.CoarseSolver, error) {
	return place(ctx, s, p, values, func(t *traveller[framework.CoarseSolver]) framework.CoarseSolver { return travellingSolver{t} })
}

func (t travellingModel) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	m, _, err := t.at(fine)
	if err != nil {
		return nil, err
	}
	return m.Coarsen(ctx, fine, op, depth)
}

func (t travellingSmoother) SmoothOn(l framework.Level) (pre, post framework.Step, err error) {
	s, inHost, err := t.at(l)
	switch {
	case err != nil:
		return nil, nil, err
	case inHost:
		return remote.Bind(l, func() (pre, post framework.Step, err error) { return s.SmoothOn(l) })
	}
	return s.SmoothOn(l)
}

func (t travellingSolver) SolveOn(l framework.Level) (solve framework.Step, err error) {
	s, inHost, err := t.at(l)
	switch {
	case err != nil:
		return nil, err
	case inHost:
		solve, _, err = remote.Bind(l, remote.Solving(s, l))
		return solve, err
	}
	return s.SolveOn(l)
}
