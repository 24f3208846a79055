package sdk

import (
	"fmt"
	"os"

	"github.com/hashicorp/go-hclog"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/server"
	"github.com/magma-opt/magma/plugins/internal/stock"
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
// to standard output before it. It exits if a part is malformed, or if the
// program was started neither by a host nor with --debug.
func Serve(parts ...Part) {
	if err := server.Serve(append(part.All(stock.Parts()), part.All(parts...)...)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
}

// Logger returns the plugin's log, which the host shows under the plugin's name
// at its --log-level. Anything printed after Serve has begun is logged as debug.
func Logger() hclog.Logger { return server.Logger }
