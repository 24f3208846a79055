package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/params"
	"github.com/magma-opt/magma/plugins/builtin"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/stock"
)

// Config says where plugins are and how to run them. The zero value works.
// Plugins get the GOMAXPROCS that the host has when it starts them.
type Config struct {
	// InProcess runs the built-in parts in the host, and refuses the others.
	InProcess bool
	// Logger receives each plugin's log under its name. The default discards it.
	Logger hclog.Logger
	// Dirs are searched for plugins. The default is MAGMA_PLUGIN_PATH, the folder
	// of the host's executable, and magma/plugins in the user's config folder.
	Dirs []string
	// Attach lists the sockets of plugins that were started by hand, with --debug.
	// The default is MAGMA_PLUGIN_ATTACH.
	Attach []string
	// Pins is a file in the format of sha256sum. A plugin named there runs only if
	// it has one of the digests there. The default is MAGMA_PLUGIN_PINS, or else
	// magma/plugins.sha256 in the user's config folder, if it exists.
	Pins string

	inline bool // vectors go inside the calls, as where there is no shared memory
}

// Kind is the role of a part.
type Kind = part.Kind

// The kinds, named as the flags that choose them.
const (
	Problem      = part.Problem
	Operator     = part.Operator
	CoarseModel  = part.CoarseModel
	Smoother     = part.Smoother
	CoarseSolver = part.CoarseSolver
	Method       = part.Method
)

// BuiltIn is the Source of the parts that come with magma.
const BuiltIn = "built-in"

// Part describes one part.
type Part struct {
	Kind          Kind
	Name, Summary string
	Params        []params.Param
	// Source is BuiltIn, or the path of the plugin.
	Source string

	uses   framework.Uses
	plugin *executable // nil if built in
	copied bool        // it is that plugin's copy of a built-in part
}

func (p Part) hasParam(name string) bool {
	return slices.ContainsFunc(p.Params, func(q params.Param) bool { return q.Name == name })
}

// Broken is a plugin that cannot be used, in whole or in part.
type Broken struct {
	Path string
	// Err gives the cause and the remedy.
	Err error
}

// Catalog is the parts that can be named. It starts another executable only
// when asked for a name that a plugin could have.
type Catalog struct {
	config   Config
	linked   []part.Part
	builtIn  []Part
	plugins  []*executable
	searched bool
}

// NewCatalog returns a catalog. It reads and starts nothing.
func NewCatalog(config Config) *Catalog {
	if config.Logger == nil {
		config.Logger = hclog.NewNullLogger()
	}
	c := &Catalog{config: config, linked: part.All(builtin.Problems(), stock.Operators(), stock.Parts())}
	for _, p := range c.linked {
		list, _ := params.Describe(p.Value) // Part.With reports the same error.
		c.builtIn = append(c.builtIn, Part{Kind: p.Kind, Name: p.Name, Summary: p.Summary, Params: list, Source: BuiltIn, uses: part.UsesOf(p.Value)})
	}
	return c
}

// BuiltIn returns the built-in parts, by kind.
func (c *Catalog) BuiltIn() []Part { return slices.Clone(c.builtIn) }

// List asks every plugin what it offers, and returns all parts by kind. A built-in
// part that has yielded its name to a plugin's is listed as "built-in:NAME".
func (c *Catalog) List(ctx context.Context) (parts []Part, broken []Broken) {
	c.describe(ctx, c.search())
	parts = c.BuiltIn()
	for i, p := range parts {
		if first, _ := c.lookUp(p.Kind, p.Name); first.plugin != nil {
			parts[i].Name = part.Qualify(p.Name)
		}
	}
	for _, e := range c.plugins {
		if e.err != nil {
			broken = append(broken, Broken{e.path, e.err})
		}
		for _, p := range e.own {
			if first, _ := c.lookUp(p.Kind, p.Name); first.plugin != e {
				broken = append(broken, Broken{e.path, fmt.Errorf("its %s %s is hidden by that of %s; rename or remove one", p.Kind, p.Name, first.Source)})
				continue
			}
			parts = append(parts, p)
		}
	}
	slices.SortStableFunc(parts, func(a, b Part) int {
		return cmp.Compare(slices.Index(part.Kinds, a.Kind), slices.Index(part.Kinds, b.Kind))
	})
	return parts, broken
}

// Find returns the part of that kind and name, or an error that lists the choices.
// A plugin's part comes before a built-in one that is not [Part.Reserved], but
// "built-in:NAME" always means the built-in one.
func (c *Catalog) Find(ctx context.Context, kind Kind, name string) (Part, error) {
	p, ok := c.builtInNamed(kind, name)
	if ok && (part.IsQualified(name) || !contestable(kind, name)) {
		return p, nil
	}
	namesake := c.named(name)
	c.describe(ctx, namesake)
	for _, e := range namesake {
		if p, ok := pick(e.own, kind, name); ok {
			return p, nil
		}
		if e.err != nil {
			return Part{}, e.err
		}
	}
	parts, broken := c.List(ctx)
	p, ok = pick(parts, kind, name)
	if ok && p.plugin != nil {
		return p, nil
	}
	if ctx.Err() != nil {
		return Part{}, context.Cause(ctx)
	}
	if ok {
		c.warnOfSilent(p)
		return p, nil
	}
	var names []string
	for _, p := range parts {
		if p.Kind == kind {
			names = append(names, p.Name)
		}
	}
	note := ""
	for _, b := range broken {
		note += fmt.Sprintf("; %s is broken (see magma plugin list)", b.Path)
	}
	return Part{}, fmt.Errorf("there is no %s %q; the choices are %s%s", kind, name, strings.Join(names, ", "), note)
}

// warnOfSilent tells of each plugin that could not say whether it has the name of
// the built-in part p, so that p never stands in for a plugin's part unnoticed.
func (c *Catalog) warnOfSilent(p Part) {
	for _, e := range c.plugins {
		if e.err != nil && !e.warned {
			e.warned = true
			c.config.Logger.Warn(fmt.Sprintf("%s is broken (see magma plugin list), so %s is taken to mean the built-in %s", e.path, p.Name, p.Kind))
		}
	}
}

// lookUp searches what has been described: the reserved parts, the plugin of the
// same name, the others in the order in which they were found, and last the
// remaining built-in parts.
func (c *Catalog) lookUp(kind Kind, name string) (Part, bool) {
	var parts []Part
	if contestable(kind, name) {
		for _, e := range append(c.named(name), c.plugins...) {
			parts = append(parts, e.own...)
		}
	}
	return pick(append(parts, c.builtIn...), kind, name)
}

func (c *Catalog) named(name string) []*executable {
	return slices.DeleteFunc(slices.Clone(c.search()), func(e *executable) bool { return e.name != name && !e.preferred })
}

func pick(parts []Part, kind Kind, name string) (Part, bool) {
	i := slices.IndexFunc(parts, func(p Part) bool { return p.Kind == kind && p.Name == name })
	if i < 0 {
		return Part{}, false
	}
	return parts[i], true
}
