package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/magma-opt/magma/plugins/internal/gc"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/process"
	"github.com/magma-opt/magma/plugins/internal/proxy"
	"github.com/magma-opt/magma/problems"
)

// Session is a loaded problem and the processes that work on it.
type Session struct {
	catalog *Catalog
	group   *proxy.Group
	// home is the problem's process, and source its executable. Both are nil in process.
	home      *proxy.Plugin
	source    *executable
	operators map[identity]*proxy.Plugin
	// guests are the other plugins with a coarse model, a smoother or a coarse solver in use.
	guests map[*executable]*proxy.Plugin

	problem Part
	recipes []problems.Recipe
	data    problems.Data
	planned []Part // those of all the choices given to Open
	used    []Part // those of the last Method
}

// Process is a running plugin.
type Process struct {
	Name string
	Kind Kind
	PID  int
}

// Open starts the problem's process and loads the problem, with values for its
// parameters. The choices are all that Method will be asked for. They are
// checked before any data is read; a setting need suit only one of them; and
// if they name a coarse model, smoother or coarse solver of a plugin that also
// serves the problem, that plugin becomes the problem's process.
//
// Unless GOGC is set, Open also sets the collector's headroom in this process,
// as the SDK does in a plugin.
func (c *Catalog) Open(ctx context.Context, problem string, values map[string]string, choices ...Choice) (*Session, error) {
	gc.Tune()
	p, err := c.Find(ctx, Problem, problem)
	if err != nil {
		return nil, err
	}
	source, err := c.homeFor(ctx, p, choices)
	if err != nil {
		return nil, err
	}
	s, err := c.newSession(ctx, source, problem)
	if err != nil {
		return nil, err
	}
	if err := s.load(ctx, p, values, choices); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// homeFor returns the executable in which to load the problem, or nil for the built-in
// one. Parts are fastest beside the data, so a built-in problem goes to the first of
// their plugins that has a copy of it.
func (c *Catalog) homeFor(ctx context.Context, problem Part, choices []Choice) (*executable, error) {
	home := problem.plugin
	for _, choice := range choices {
		parts, err := c.parts(ctx, choice)
		if err != nil {
			return nil, err
		}
		for _, p := range parts {
			switch {
			case p.plugin == nil || p.Kind == Operator || p.plugin == home:
			case p.plugin.offers(problem) && (home == nil || home.borrows && !p.plugin.borrows):
				home = p.plugin
			case !p.plugin.borrows:
				return nil, apart(p, problem)
			}
		}
	}
	return home, nil
}

func (c *Catalog) newSession(ctx context.Context, source *executable, name string) (s *Session, err error) {
	if c.config.InProcess && source != nil {
		return nil, notInProcess(source)
	}
	s = &Session{
		catalog: c, source: source, group: proxy.NewGroup(c.config.inline || c.config.InProcess),
		operators: map[identity]*proxy.Plugin{}, guests: map[*executable]*proxy.Plugin{},
	}
	if !c.config.InProcess {
		if s.home, err = c.start(ctx, s.group, source, name); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

func notInProcess(e *executable) error {
	return fmt.Errorf("only built-in parts can run in process, and %s is a program of its own", e.path)
}

func (s *Session) load(ctx context.Context, described Part, values map[string]string, choices []Choice) error {
	p, err := configure[problems.Problem](ctx, s, s.home, described, values)
	if err != nil {
		return err
	}
	s.problem = described
	s.recipes = s.recipesOf(ctx, p)
	// A problem without recipes may get some from its data, with other parts to take the settings.
	own, _ := p.(problems.Recommender)
	early := s.plan(ctx, choices)
	if early != nil && (own != nil && len(own.Recipes()) > 0 || len(s.planned) == 0) {
		return early
	}
	if err := s.read(ctx, p); err != nil {
		return err
	}
	return s.adoptRecipes(ctx, choices, early)
}

// plan finds the parts of the choices, and checks the settings against them.
func (s *Session) plan(ctx context.Context, choices []Choice) error {
	var planned []Part
	for _, choice := range choices {
		_, parts, err := s.catalog.resolve(ctx, choice, s.recipes)
		if err != nil {
			return err
		}
		planned = append(planned, parts...)
	}
	s.planned = planned
	for _, choice := range choices {
		if err := checkSettings(choice.Set, s.planned); err != nil {
			return err
		}
	}
	return nil
}

// adoptRecipes puts those of the loaded data first, unless the settings suit only the plan
// without them, whose error is given. So a setting for the smoothed model still chooses it.
func (s *Session) adoptRecipes(ctx context.Context, choices []Choice, early error) error {
	data, ok := s.data.(problems.Recommender)
	if !ok || len(data.Recipes()) == 0 || s.problem.isStock() {
		return early
	}
	recipes, planned := s.recipes, s.planned
	s.recipes = append(respell(data.Recipes(), builtInKey), recipes...)
	err := s.plan(ctx, choices)
	if err != nil && early == nil {
		s.recipes, s.planned = recipes, planned
		return nil
	}
	return err
}

// read loads the problem.
func (s *Session) read(ctx context.Context, p problems.Problem) (err error) {
	// The operators start while the data is read. Method reports any that cannot.
	var starting sync.WaitGroup
	defer starting.Wait()
	early, cancel := context.WithCancel(ctx)
	starting.Go(func() {
		defer cancel()
		for _, p := range s.planned {
			if p.Kind == Operator {
				_, _ = s.operator(early, p)
			}
		}
	})
	if s.data, err = p.Load(ctx); err != nil {
		cancel()
	} else if s.home == nil {
		gc.Recycle()
	}
	return err
}

// configure returns a part from a plugin or, if that is nil, from the host.
func configure[T any](ctx context.Context, s *Session, where *proxy.Plugin, p Part, values map[string]string) (value T, err error) {
	var v any
	switch {
	case isNoSmoother(p):
	case where != nil:
		v, err = configureIn(ctx, where, p, values)
	case p.isStock():
		v, err = s.catalog.configureLinked(p, values)
	default:
		err = notInProcess(p.plugin)
	}
	value, _ = v.(T)
	return value, err
}

func configureIn(ctx context.Context, running *proxy.Plugin, p Part, values map[string]string) (any, error) {
	if err := checkCopy(running, p, values); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if err := process.CheckDescriptors(values[key]); err != nil {
			return nil, err
		}
	}
	_, name := served(running, p)
	return running.Part(ctx, p.Kind, name, values)
}

func (c *Catalog) configureLinked(p Part, values map[string]string) (any, error) {
	linked, err := part.Find(c.linked, p.Kind, p.Name)
	if err != nil {
		return nil, err
	}
	return linked.With(values)
}

// operator returns the process of an operator, or nil if it runs in the host.
func (s *Session) operator(ctx context.Context, p Part) (running *proxy.Plugin, err error) {
	if s.home == nil {
		if p.plugin != nil {
			return nil, notInProcess(p.plugin)
		}
		return nil, nil
	}
	if s.operators[p.identity()] == nil {
		s.operators[p.identity()], err = s.catalog.start(ctx, s.group, p.plugin, p.Name)
	}
	return s.operators[p.identity()], err
}

// SetUp returns a new instance, which ends the one before. ctx bounds every
// call on it, so give Solve the same one; only Finish outlasts it. A failure in
// Extend or Stage is reported by the next solve. Vectors from the level's
// NewVector last until the next SetUp, Stage or Close.
func (s *Session) SetUp(ctx context.Context) (*problems.Instance, error) { return s.data.SetUp(ctx) }

// Plugins returns the problem, and those parts of the last Method that a plugin
// supplies. In process there are none.
func (s *Session) Plugins() []Process {
	if s.home == nil {
		return nil
	}
	list := []Process{{s.problem.Name, Problem, s.home.PID()}}
	for _, p := range s.used {
		var running *proxy.Plugin
		switch {
		case p.Kind == Operator:
			running = s.operators[p.identity()]
		case p.plugin != nil:
			running = cmp.Or(s.guests[p.plugin], s.home)
		}
		if running != nil {
			list = append(list, Process{p.Name, p.Kind, running.PID()})
		}
	}
	return list
}

// Close ends the processes and waits for them, but not for one that is stuck.
// A Result, a Layout and details stay valid; instances and methods do not.
func (s *Session) Close() { s.group.Close() }
