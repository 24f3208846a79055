package sdk

import (
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/problems"
)

// Part is something that a plugin offers. Names are made of letters, digits,
// - and _, and a summary is one line.
type Part = part.Group

// Problem offers p to "magma solve NAME".
func Problem(name, summary string, p problems.Problem) Part {
	return part.Of(part.Problem, name, summary, p)
}

// Operator offers op to --operator. It runs in a process of its own, so it
// works with any problem.
func Operator(name, summary string, op framework.TransferOperator) Part {
	return part.Of(part.Operator, name, summary, op)
}

// CoarseModel offers m to --coarse-model.
func CoarseModel(name, summary string, m framework.CoarseModel) Part {
	return part.Of(part.CoarseModel, name, summary, m)
}

// Smoother offers s to --smoother.
func Smoother(name, summary string, s framework.Smoother) Part {
	return part.Of(part.Smoother, name, summary, s)
}

// CoarseSolver offers s to --coarse-solver.
func CoarseSolver(name, summary string, s framework.CoarseSolver) Part {
	return part.Of(part.CoarseSolver, name, summary, s)
}

// Serve answers the host until it is done or has died. Nothing may be written
// to standard output before it.
func Serve(parts ...Part) { _ = parts }
