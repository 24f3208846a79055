package host

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
)

// Inspection is a session for testing one plugin, part by part. Whatever a call
// does to its inputs is seen by the caller, as it would be in process. Load
// must precede SetUp and Method, and may be repeated.
type Inspection struct {
	*Session
	// Parts are those to test.
	Parts []Part
	// Problems are all that the plugin can load, its copies of built-in ones
	// included, or the built-in ones if it has none.
	Problems []Part
}

// Inspect starts a plugin, given its path, its name, or the name of a part.
func (c *Catalog) Inspect(ctx context.Context, nameOrPath string) (*Inspection, error) {
	e, parts, err := c.identify(ctx, nameOrPath)
	if err != nil {
		return nil, err
	}
	view, all := *c, c.builtIn
	if e != nil {
		e.preferred, all = true, e.all()
		view.plugins = append([]*executable{e}, slices.DeleteFunc(slices.Clone(c.search()), func(other *executable) bool { return other.path == e.path })...)
		view.searched = true
	}
	name := nameOrPath
	if e != nil {
		name = e.name
	}
	home, problems := e, problemsAmong(all)
	if len(problems) == 0 && e.borrows {
		home, problems = nil, problemsAmong(c.builtIn)
	}
	s, err := view.newSession(ctx, home, name)
	if err != nil {
		return nil, err
	}
	s.group.Echo = true
	return &Inspection{s, parts, problems}, nil
}

func problemsAmong(parts []Part) []Part {
	return slices.DeleteFunc(slices.Clone(parts), func(p Part) bool { return p.Kind != Problem })
}

// all returns the plugin's own parts and its copies, each under a name that reaches it.
func (e *executable) all() []Part {
	parts := slices.Clone(e.own)
	for _, p := range e.stock {
		if _, taken := pick(e.own, p.Kind, p.Name); taken {
			p.Name = part.Qualify(p.Name)
		}
		parts = append(parts, p)
	}
	return parts
}

// identify returns a plugin, or nil for the built-in one, and the parts that are meant.
func (c *Catalog) identify(ctx context.Context, name string) (*executable, []Part, error) {
	var builtIn []Part
	for _, kind := range part.Kinds {
		if p, ok := c.builtInNamed(kind, name); ok {
			builtIn = append(builtIn, p)
		}
	}
	if len(builtIn) > 0 && (part.IsQualified(name) || slices.ContainsFunc(builtIn, Part.Reserved)) {
		return nil, builtIn, nil
	}
	e, parts, err := c.identifyPlugin(ctx, name)
	if e == nil && len(builtIn) > 0 {
		return nil, builtIn, nil
	}
	return e, parts, err
}

// identifyPlugin returns a nil plugin, and an error, if the name means none.
func (c *Catalog) identifyPlugin(ctx context.Context, name string) (*executable, []Part, error) {
	others := func(p Part) bool { return p.Name != name || p.plugin == nil }
	var e *executable
	if !strings.ContainsAny(name, `/\`) {
		wanted := newExecutable(name).name
		if i := slices.IndexFunc(c.search(), func(e *executable) bool { return e.name == wanted }); i >= 0 {
			e = c.plugins[i]
		} else if parts, _ := c.List(ctx); slices.ContainsFunc(parts, func(p Part) bool { return !others(p) }) {
			owner := slices.DeleteFunc(parts, others)[0].plugin
			return owner, slices.DeleteFunc(slices.Clone(owner.own), others), nil
		}
	}
	if e == nil {
		path, err := filepath.Abs(name)
		if info, missing := os.Stat(path); err != nil || missing != nil || info.IsDir() {
			return nil, nil, fmt.Errorf("%s is neither a plugin, a part nor an executable file; magma plugin list shows the names", name)
		}
		e = newExecutable(path)
	}
	c.describe(ctx, []*executable{e})
	return e, e.own, e.err
}

// Load loads one of the Problems, with values for its parameters.
func (in *Inspection) Load(ctx context.Context, problem string, values map[string]string) error {
	p, ok := pick(in.Problems, Problem, problem)
	if !ok {
		p, ok = pick(in.Problems, Problem, part.Bare(problem))
		ok = ok && p.isStock()
	}
	if !ok {
		return fmt.Errorf("the plugin does not serve the problem %q", problem)
	}
	return in.load(ctx, p, values, nil)
}

// Operator returns any operator of the catalog, the plugin's own first.
func (in *Inspection) Operator(ctx context.Context, name string, values map[string]string) (framework.TransferOperator, error) {
	return inspect(ctx, in, Operator, name, values, in.transferOperator)
}

// CoarseModel returns the plugin's model of that name, or the stock one.
func (in *Inspection) CoarseModel(ctx context.Context, name string, values map[string]string) (framework.CoarseModel, error) {
	return inspect(ctx, in, CoarseModel, name, values, in.model)
}

// Smoother returns the plugin's smoother of that name, or the stock one.
func (in *Inspection) Smoother(ctx context.Context, name string, values map[string]string) (framework.Smoother, error) {
	return inspect(ctx, in, Smoother, name, values, in.smoother)
}

// CoarseSolver returns the plugin's coarse solver of that name, or the stock one.
func (in *Inspection) CoarseSolver(ctx context.Context, name string, values map[string]string) (framework.CoarseSolver, error) {
	return inspect(ctx, in, CoarseSolver, name, values, in.solver)
}

// inspect finds a part, and has it configured by with.
func inspect[T any](ctx context.Context, in *Inspection, kind Kind, name string, values map[string]string,
	with func(context.Context, Part, map[string]string) (T, error),
) (value T, err error) {
	p, err := in.catalog.Find(ctx, kind, name)
	if err != nil {
		return value, err
	}
	return with(ctx, p, values)
}
