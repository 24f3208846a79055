package host

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/stock"
	"github.com/magma-opt/magma/problems"
)

// Session is a loaded problem and the processes that work on it.
type Session struct {
	catalog *Catalog
	recipes []problems.Recipe
	data    problems.Data
	planned []Part
}

// Process is a running plugin.
type Process struct {
	Name string
	Kind Kind
	PID  int
}

// Open starts the problem's process and loads the problem. The choices are all
// that Method will be asked for.
func (c *Catalog) Open(ctx context.Context, problem string, values map[string]string, choices ...Choice) (*Session, error) {
	s := &Session{catalog: c}
	if _, err := c.Find(ctx, Problem, problem); err != nil {
		return nil, err
	}
	p, err := local[problems.Problem](c, Problem, problem, values)
	if err != nil {
		return nil, err
	}
	if r, ok := p.(problems.Recommender); ok {
		s.recipes = r.Recipes()
	}
	for _, choice := range choices {
		_, parts, _ := c.resolve(ctx, choice, s.recipes)
		s.planned = append(s.planned, parts...)
	}
	s.data, err = p.Load(ctx)
	return s, err
}

func local[T any](c *Catalog, kind Kind, name string, values map[string]string) (value T, err error) {
	p, err := part.Find(c.linked, kind, name)
	if err != nil {
		return value, err
	}
	v, err := p.With(values)
	value, _ = v.(T)
	return value, err
}

// SetUp returns a new instance, which ends the one before. ctx bounds every
// call on it, so give Solve the same one.
func (s *Session) SetUp(ctx context.Context) (*problems.Instance, error) { return s.data.SetUp(ctx) }

// Method returns the chosen method, and the choice with its names filled in.
func (s *Session) Method(ctx context.Context, choice Choice) (framework.Method, Choice, error) {
	choice, parts, err := s.catalog.resolve(ctx, choice, s.recipes)
	if err == nil {
		err = checkSettings(choice.Set, append(parts, s.planned...))
	}
	cycle := framework.Cycle{Levels: choice.Levels, W: choice.W}
	var m framework.Method
	for _, p := range parts {
		if err != nil {
			break
		}
		switch v := p.values(choice.Set); p.Kind {
		case Method:
			m, err = local[framework.Method](s.catalog, p.Kind, p.Name, v)
		case Operator:
			cycle.Operator, err = local[framework.TransferOperator](s.catalog, p.Kind, p.Name, v)
		case CoarseModel:
			cycle.Model, err = local[framework.CoarseModel](s.catalog, p.Kind, p.Name, v)
		case Smoother:
			cycle.Smoother, err = local[framework.Smoother](s.catalog, p.Kind, p.Name, v)
		case CoarseSolver:
			cycle.Solver, err = local[framework.CoarseSolver](s.catalog, p.Kind, p.Name, v)
		}
	}
	if multi := stock.WithCycle(m, cycle, nil); multi != nil {
		m = multi
	}
	return m, choice, err
}

// Plugins returns the processes that the last Method uses.
func (s *Session) Plugins() []Process { return nil }

// Close ends the processes.
func (s *Session) Close() {}
