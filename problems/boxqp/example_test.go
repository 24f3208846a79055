package boxqp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/boxqp"
	"github.com/magma-opt/magma/smoothers"
)

func ExampleNew() {
	q := linalg.NewDense(2, 2, []float64{2, 1, 1, 2}, linalg.RowMajor)
	level, err := boxqp.New(q, []float64{-3, 3}, boxqp.Options{Lower: []float64{0, 0}})
	if err != nil {
		log.Fatal(err)
	}
	method := framework.MAGMA{Cycle: framework.Cycle{
		Model:    levels.Truncated{},
		Operator: operators.Aggregation{},
		Smoother: smoothers.GaussSeidel{},
		Solver:   smoothers.Direct{},
	}}
	result, err := framework.Solve(context.Background(), level, method, framework.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.X, result.Objective)
	// Output: converged [1.5 0] -2.25
}
