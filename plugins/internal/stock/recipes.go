package stock

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/quadratic"
	"github.com/magma-opt/magma/problems"
)

// Newton is the recipe of the newton model.
var Newton = problems.Recipe{Model: "newton", Operator: "full-weighting", Smoother: "auto", Solver: "auto"}

// RecipesFrom is RecipesFor the level of a loaded problem, which it sets up to see. If that
// fails it returns none: set-up will fail again when its time comes.
func RecipesFrom(ctx context.Context, data problems.Data) []problems.Recipe {
	i, err := data.SetUp(ctx)
	if err != nil || i == nil || i.Level == nil {
		return nil
	}
	return RecipesFor(i.Level)
}

// RecipesFor returns the recipes that the structure of a level calls for, best first, or
// none if only the smoothed model takes it.
func RecipesFor(l framework.Level) []problems.Recipe {
	if _, err := linear.Of(l); err == nil {
		return []problems.Recipe{{Model: "support", Operator: "support", Smoother: "none", Solver: "auto"}}
	}
	if _, err := quadratic.Of(l); err == nil {
		return []problems.Recipe{{Model: "truncated", Operator: "automatic", Smoother: "gauss-seidel", Solver: "direct"}}
	}
	if _, ok := terms.AsSeparable(l.Term()); !ok {
		return nil
	}
	if s := framework.StructureOf(l, framework.Uses{Graph: true}); s.Grid == nil && s.Graph != nil {
		onGraph := Newton
		onGraph.Operator = "aggregation"
		return []problems.Recipe{onGraph, Newton}
	}
	return []problems.Recipe{Newton}
}
