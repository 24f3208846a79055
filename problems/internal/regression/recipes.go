package regression

import "github.com/magma-opt/magma/problems"

// Recipes lists the parts that suit LASSO and bucket. A support level needs no
// smoother: its solver is exact, and a gradient step would fill in the zeros.
func Recipes() []problems.Recipe {
	return []problems.Recipe{
		{Model: "support", Operator: "support", Smoother: "none", Solver: "auto"},
		{Model: "smoothed", Operator: "full-weighting", Smoother: "prox-gradient", Solver: "mfista"},
	}
}
