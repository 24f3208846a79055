package stock

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/smoothers"
)

// Parts returns the stock coarse models, smoothers, coarse solvers and methods.
func Parts() part.Group {
	return part.Stock(
		model("smoothed", "the paper's model: g smoothed, and first-order coherent with the fine level", levels.Smoothed{}),
		model("support", "the same problem on a subset of its columns, for any linear model", levels.Support{}),
		model("newton", "the quadratic model of f, with multigrid if it is sparse, for any separable term", levels.Newton{}),
		model("truncated", "Galerkin products without the variables on a bound, for box QP", levels.Truncated{}),

		smoother("none", "no smoothing", nil),
		smoother("auto", "gauss-seidel on a level that has its matrix, and none on another", smoothers.Auto{}),
		smoother("prox-gradient", "proximal gradient steps", smoothers.ProxGradient{}),
		smoother("fista", "accelerated proximal gradient steps", smoothers.FISTA{}),
		smoother("mfista", "monotone FISTA steps", smoothers.MFISTA{}),
		smoother("gauss-seidel", "projected Gauss-Seidel sweeps, for box QP", smoothers.GaussSeidel{}),

		solver("prox-gradient", "proximal gradient with backtracking", smoothers.ProxGradient{}),
		solver("fista", "FISTA with backtracking", smoothers.FISTA{}),
		solver("mfista", "monotone FISTA with backtracking", smoothers.MFISTA{}),
		solver("direct", "a factorisation, for box QP", smoothers.Direct{}),
		solver("auto", "prox-newton, direct, conjugate-gradients or mfista, as suits the level", smoothers.Auto{}),
		solver("prox-newton", "proximal Newton, for a linear model", smoothers.ProxNewton{}),
		solver("active-set", "prox-newton by an active set on an updated Cholesky factor", smoothers.ActiveSet{}),
		solver("coordinate-descent", "prox-newton by coordinate descent and conjugate gradients", smoothers.CoordinateDescent{}),
		solver("conjugate-gradients", "for the newton model without a matrix", smoothers.ConjugateGradients{}),

		method("magma", "multilevel cycles inside an accelerated method, with its O(1/k^2) bound", framework.MAGMA{}),
		method("magma-classic", "MAGMA as its paper has it", framework.Classic{}),
		method("mista", "multilevel proximal gradient, without momentum", framework.MISTA{}),
		method("fista", "FISTA, on one level", smoothers.FISTA{}),
		method("restarted-fista", "FISTA with adaptive restarts: the one-level method to beat", smoothers.RestartedFISTA{}),
		method("mfista", "monotone FISTA, on one level", smoothers.MFISTA{}),
		method("ista", "proximal gradient, on one level", smoothers.ProxGradient{}),
		method("agm", "accelerated gradient and mirror steps, on one level", framework.AGM{}),
		method("apcg", "accelerated block coordinate descent, for lasso and bucket", smoothers.APCG{}),
		method("svrg", "proximal stochastic gradient with variance reduction, for lasso and bucket", smoothers.SVRG{}),
	)
}

// Operators returns the built-in operators. They run in a process of their own,
// so they are not among the Parts that every plugin serves.
func Operators() part.Group {
	return part.Stock(
		part.Of(part.Operator, "full-weighting", "linear interpolation on a grid of 1, 2 or 3 dimensions", operators.FullWeighting{}),
		part.Of(part.Operator, "aggregation", "groups variables that are strongly coupled or correlated, in any order", operators.Aggregation{}),
		part.Of(part.Operator, "classical", "interpolates as the matrix asks, for jumps, anisotropy and systems", operators.Classical{}),
		part.Of(part.Operator, "automatic", "full-weighting, aggregation or classical, chosen from the matrix", operators.Automatic{}),
		part.Of(part.Operator, "support", "picks the variables in use and those with the highest scores", operators.Support{}),
	)
}

func model(name, summary string, m framework.CoarseModel) part.Group {
	return part.Of(part.CoarseModel, name, summary, m)
}

func solver(name, summary string, s framework.CoarseSolver) part.Group {
	return part.Of(part.CoarseSolver, name, summary, s)
}

func smoother(name, summary string, s framework.Smoother) part.Group {
	return part.Of(part.Smoother, name, summary, s)
}

func method(name, summary string, m framework.Method) part.Group {
	return part.Of(part.Method, name, summary, m)
}

// WithCycle gives a multilevel method its cycle, and the AGM that it may call.
// It returns nil for a method that runs on one level.
func WithCycle(m framework.Method, c framework.Cycle, agm framework.Method) framework.Method {
	switch m := m.(type) {
	case framework.MAGMA:
		m.Cycle, m.Coupling = c, agm
		return m
	case framework.Classic:
		m.Cycle = c
		return m
	case framework.MISTA:
		m.Cycle = c
		return m
	}
	return nil
}
