package builtin

import (
	"os"

	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/stock"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/problems/lasso"
)

// Problems returns the built-in problems. A plugin serves them so that its
// coarse models, smoothers and coarse solvers can work on them.
func Problems() sdk.Part {
	return part.Stock(
		sdk.Problem("lasso", "minimise |Ax - b|^2 / 2 + lambda |x|_1", lasso.Problem{}),
		sdk.Problem("bucket", "minimise |Ax + e - b|^2 / 2 + lambda (|x|_1 + |e|_1)", bucket.Problem{Lambda: 1e-6}),
		sdk.Problem("boxqp", "minimise x'Qx / 2 + c'x with lower <= x <= upper", boxqp.Problem{}),
		sdk.Problem("lasso-cv", "a lasso path on all rows and without each fold, for magma fit", lasso.CrossValidated()),
	)
}

// ServeIfAsked serves the built-in parts and exits if a host started this
// process for that. A program that uses package host calls it first in main,
// and a test in TestMain.
func ServeIfAsked() {
	if len(os.Args) > 1 && os.Args[1] == part.ServeFlag {
		sdk.Serve(Problems(), stock.Operators())
		os.Exit(0)
	}
}
