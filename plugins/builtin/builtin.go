package builtin

import (
	"os"

	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/sdk"
)

// Problems returns the built-in problems. A plugin serves them so that its
// coarse models, smoothers and coarse solvers can work on them.
func Problems() sdk.Part {
	return part.Stock()
}

// Operators returns the built-in operators.
func Operators() sdk.Part {
	return part.Stock()
}

// ServeIfAsked serves the built-in parts and exits if a host started this
// process for that. A program that uses package host calls it first in main,
// and a test in TestMain.
func ServeIfAsked() {
	if len(os.Args) > 1 && os.Args[1] == part.ServeFlag {
		sdk.Serve(Problems(), Operators())
		os.Exit(0)
	}
}
