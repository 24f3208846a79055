package host

import (
	"context"
	"slices"

	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/problems"
)

// A reserved name always means the built-in part. Any other means a plugin's part
// if there is one, and "built-in:NAME" then reaches the built-in one. This file
// converts between the ways to write a name.

// Reserved reports whether p is a built-in part whose name no plugin can take.
// The other built-in parts yield their names to plugins, and also answer to
// "built-in:NAME".
func (p Part) Reserved() bool { return p.isStock() && part.IsReserved(p.Kind, part.Bare(p.Name)) }

// isStock reports whether p is a built-in part, or a plugin's copy of one.
func (p Part) isStock() bool { return p.plugin == nil || p.copied }

// contestable reports whether a plugin could take the name from a built-in part.
// Plugins offer no methods.
func contestable(kind Kind, name string) bool {
	return kind != Method && !part.IsReserved(kind, part.Bare(name))
}

// builtInNamed returns a built-in part under the name given, bare or qualified.
func (c *Catalog) builtInNamed(kind Kind, name string) (Part, bool) {
	p, ok := pick(c.builtIn, kind, part.Bare(name))
	p.Name = name
	return p, ok
}

// builtInKey is key for a name that is known to mean a built-in part.
func builtInKey(kind Kind, name string) string {
	if name != "" && contestable(kind, name) {
		return part.Qualify(name)
	}
	return part.Bare(name)
}

// key returns the one spelling of the part that a name means, so that names can
// be compared. A name that means none is returned as it is, for Find to refuse.
func (c *Catalog) key(ctx context.Context, kind Kind, name string) string {
	if _, ok := c.builtInNamed(kind, name); !ok {
		return name
	}
	p, err := c.Find(ctx, kind, name)
	if err != nil || p.plugin != nil {
		return name
	}
	return builtInKey(kind, name)
}

// respell returns the recipes with each name passed through spell.
func respell(recipes []problems.Recipe, spell func(Kind, string) string) (respelled []problems.Recipe) {
	for _, r := range recipes {
		respelled = append(respelled, problems.Recipe{
			Model: spell(CoarseModel, r.Model), Operator: spell(Operator, r.Operator),
			Smoother: spell(Smoother, r.Smoother), Solver: spell(CoarseSolver, r.Solver),
		})
	}
	return respelled
}

// label returns the name under which to report a part that a recipe chose. It
// stays qualified if a plugin that has been started uses the name for a part of
// any kind, since a setting finds its part by the name alone.
func (c *Catalog) label(p Part) string {
	bare := part.Bare(p.Name)
	if p.plugin != nil || p.Reserved() {
		return bare
	}
	for _, e := range c.plugins {
		if slices.ContainsFunc(e.own, func(own Part) bool { return own.Name == bare }) {
			return part.Qualify(bare)
		}
	}
	return bare
}

// identity tells a part from another of its kind, however their names were written.
type identity struct {
	plugin *executable
	name   string
}

func (p Part) identity() identity { return identity{plugin: p.plugin, name: part.Bare(p.Name)} }
