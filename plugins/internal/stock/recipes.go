package stock

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems"
)

// Newton is the recipe of the newton model.
var Newton = problems.Recipe{Model: "newton", Operator: "full-weighting", Smoother: "auto", Solver: "auto"}

// RecipesFor returns the recipes that the structure of a level calls for, best first, or
// none if only the smoothed model takes it.
func RecipesFor(l framework.Level) []problems.Recipe {
	if _, err := linear.Of(l); err == nil {
		return []problems.Recipe{{Model: "support", Operator: "support", Smoother: "none", Solver: "auto"}}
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
