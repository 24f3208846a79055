package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/stock"
	"github.com/magma-opt/magma/problems"
)

// Choice names a method and the parts of its cycle, as [Catalog.Find] takes them.
// The problem's recipes fill in what is left empty, and a one-level method leaves
// the cycle unused.
type Choice struct {
	// Method defaults to magma.
	Method                            string
	Operator, Model, Smoother, Solver string
	// Levels and W are those of framework.Cycle.
	Levels int
	W      bool
	// Set maps "part.key" to the value of a parameter. The part is given by its
	// name or its kind; magma also stands for magma-classic.
	Set map[string]string
}

// generic suits any level.
var generic = problems.Recipe{Model: "smoothed", Operator: "full-weighting", Smoother: "prox-gradient", Solver: "mfista"}

// general lists the recipes that follow a problem's own, best first. A plugin
// that was built before a recipe's parts existed gets the next one.
var general = []problems.Recipe{generic, stock.Newton}

// slot is the place in a Choice for a part of one kind.
type slot struct {
	kind Kind
	name *string
}

func (c *Choice) slots() []slot {
	return []slot{{Method, &c.Method}, {Operator, &c.Operator}, {CoarseModel, &c.Model}, {Smoother, &c.Smoother}, {CoarseSolver, &c.Solver}}
}

// parts looks up every name that the choice gives.
func (c *Catalog) parts(ctx context.Context, choice Choice) (parts []Part, err error) {
	for _, s := range choice.slots() {
		if *s.name == "" {
			continue
		}
		p, err := c.Find(ctx, s.kind, *s.name)
		if err != nil {
			return nil, err
		}
		parts = append(parts, p)
	}
	return parts, nil
}

// multilevel reports whether the named method runs a cycle.
func (c *Catalog) multilevel(method string) bool {
	p, _ := part.Find(c.linked, Method, method)
	m, _ := p.Value.(framework.Method)
	return stock.WithCycle(m, framework.Cycle{}, nil) != nil
}

// recipesOf returns the problem's recipes and then the general ones, with keys
// for names. Those of a built-in problem mean built-in parts.
func (s *Session) recipesOf(ctx context.Context, p problems.Problem) (recipes []problems.Recipe) {
	if r, ok := p.(problems.Recommender); ok {
		recipes = r.Recipes()
	}
	if s.problem.isStock() {
		recipes = respell(recipes, builtInKey)
	} else {
		recipes = respell(recipes, func(kind Kind, name string) string { return s.catalog.key(ctx, kind, name) })
	}
	for _, r := range respell(general, builtInKey) {
		// A plugin with no stock parts at all leaves any recipe to the host.
		if s.homeRuns(r) || !s.homeRuns(generic) {
			recipes = append(recipes, r)
		}
	}
	return recipes
}

// homeRuns reports whether the problem's process has the stock parts of a recipe.
func (s *Session) homeRuns(r problems.Recipe) bool {
	return s.beside(
		Part{Kind: CoarseModel, Name: cmp.Or(r.Model, generic.Model)},
		Part{Kind: Smoother, Name: cmp.Or(r.Smoother, generic.Smoother)},
		Part{Kind: CoarseSolver, Name: cmp.Or(r.Solver, generic.Solver)},
	) != nil
}

// resolve fills in a choice from the recipes, and returns its parts. The names
// that were given stay as they were written.
func (c *Catalog) resolve(ctx context.Context, given Choice, recipes []problems.Recipe) (Choice, []Part, error) {
	given.Method = cmp.Or(given.Method, "magma")
	if _, err := c.parts(ctx, given); err != nil {
		return given, nil, err
	}
	choice := given
	for _, s := range choice.slots() {
		*s.name = c.key(ctx, s.kind, *s.name)
	}
	if c.multilevel(choice.Method) {
		choice = c.fillIn(ctx, choice, recipes)
	} else {
		choice = Choice{Method: choice.Method, Set: choice.Set}
	}
	parts, err := c.parts(ctx, choice)
	// The parts are in the order of the slots, with no gap.
	for i, p := range parts {
		parts[i].Name = cmp.Or(*given.slots()[i].name, c.label(p))
		*choice.slots()[i].name = parts[i].Name
	}
	return choice, parts, err
}

// fillIn names the parts of the cycle that a choice leaves open.
func (c *Catalog) fillIn(ctx context.Context, choice Choice, recipes []problems.Recipe) Choice {
	scores := func(operator string) bool {
		p, _ := c.Find(ctx, Operator, cmp.Or(operator, generic.Operator))
		return p.uses.Scores
	}
	if choice.Method != "magma" && !scores(choice.Operator) {
		choice.Model = cmp.Or(choice.Model, generic.Model)
	}
	r := recipeFor(choice, recipes, scores)
	choice.Model = cmp.Or(choice.Model, r.Model, generic.Model)
	choice.Operator = cmp.Or(choice.Operator, c.tunedOperator(ctx, choice, recipes), r.Operator, generic.Operator)
	if choice.Method != "magma" && choice.Model == generic.Model {
		r.Smoother = "none" // as in the paper
	}
	choice.Smoother = cmp.Or(choice.Smoother, r.Smoother, generic.Smoother)
	choice.Solver = cmp.Or(choice.Solver, r.Solver, generic.Solver)
	return choice
}

// tunedOperator returns the first operator, in a recipe with the chosen model, that one
// of the settings is meant for. So setting a parameter is enough to choose its operator.
func (c *Catalog) tunedOperator(ctx context.Context, choice Choice, recipes []problems.Recipe) string {
	if choice.Operator != "" || len(choice.Set) == 0 {
		return ""
	}
	for _, r := range recipes {
		if r.Model != choice.Model || r.Operator == "" {
			continue
		}
		p, err := c.Find(ctx, Operator, r.Operator)
		if err != nil {
			continue
		}
		p.Name = c.label(p)
		if len(p.values(choice.Set)) > 0 {
			return r.Operator
		}
	}
	return ""
}

// recipeFor returns the first recipe with the model and the operator that were
// named or, failing that, the nearest. A smoother or a solver that was named
// only replaces that of the recipe.
func recipeFor(c Choice, recipes []problems.Recipe, scores func(operator string) bool) problems.Recipe {
	for _, suits := range []func(problems.Recipe) bool{
		func(r problems.Recipe) bool {
			return cmp.Or(c.Model, r.Model) == r.Model && cmp.Or(c.Operator, r.Operator) == r.Operator
		},
		func(r problems.Recipe) bool { return c.Model != "" && r.Model == c.Model },
		func(r problems.Recipe) bool { return c.Model == "" && scores(r.Operator) == scores(c.Operator) },
		func(r problems.Recipe) bool { return r.Model == generic.Model },
	} {
		if i := slices.IndexFunc(recipes, suits); i >= 0 {
			return recipes[i]
		}
	}
	return generic
}

// prefixes returns the ways in which a setting that is meant for p may start.
func (p Part) prefixes() []string {
	prefixes := []string{p.Name + ".", string(p.Kind) + "."}
	if p.isStock() {
		prefixes = append(prefixes, part.Qualify(p.Name)+".")
	}
	if p.Reserved() {
		prefixes = append(prefixes, part.Bare(p.Name)+".")
	}
	if p.Kind == Method && part.Bare(p.Name) == "magma-classic" {
		prefixes = append(prefixes, "magma.")
	}
	return prefixes
}

// values returns the settings that are meant for p.
func (p Part) values(set map[string]string) map[string]string {
	return part.Values(set, p.Params, p.prefixes()...)
}

// checkSettings refuses a setting that none of the parts takes.
func checkSettings(set map[string]string, parts []Part) error {
	for _, setting := range slices.Sorted(maps.Keys(set)) {
		prefix, key, dotted := strings.Cut(setting, ".")
		if !dotted {
			return fmt.Errorf("the setting %q is not of the form part.key", setting)
		}
		var names, keys []string
		known := false
		for _, p := range parts {
			names = append(names, p.Name)
			if slices.Contains(p.prefixes(), prefix+".") {
				known = true
				for _, q := range p.Params {
					keys = append(keys, q.Name)
				}
			}
		}
		if !known {
			return fmt.Errorf("the setting %s names no part in use (they are: %s)", setting, distinct(names))
		}
		if !slices.Contains(keys, key) {
			return fmt.Errorf("the setting %s is unknown: %s has no parameter %q (it has: %s)", setting, prefix, key, distinct(keys))
		}
	}
	return nil
}

func distinct(names []string) string {
	slices.Sort(names)
	return cmp.Or(strings.Join(slices.Compact(names), ", "), "none")
}
