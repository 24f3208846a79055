package framework_test

import (
	"context"
	"fmt"
	"log"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/lasso"
	"github.com/magma-opt/magma/smoothers"
)

func ExampleSolve() {
	a := linalg.NewDense(3, 2, []float64{
		1, 0,
		0, 1,
		1, 1,
	}, linalg.RowMajor)
	level, err := lasso.New(a, []float64{1, 2, 4}, lasso.Options{Lambda: 1})
	if err != nil {
		log.Fatal(err)
	}
	result, err := framework.Solve(context.Background(), level, smoothers.FISTA{}, framework.Settings{Tolerance: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s by its %s\n", result.Status, result.Certificate.Kind)
	fmt.Printf("x = %.4f, F = %.4f\n", result.X, result.Objective)
	// Output:
	// converged by its relative-duality-gap
	// x = [1.0000 2.0000], F = 3.5000
}

// rope is the energy of n points of a rope with its ends at height 1, hanging
// under its weight over a floor at height 0.
type rope struct{ n int }

func (r rope) Dim() int           { return r.n }
func (rope) Term() framework.Term { return terms.NonNegative{} }

func (r rope) Eval(grad, x []float64) (energy float64) {
	h := 1 / float64(r.n+1)
	height := func(i int) float64 {
		if i < 0 || i == r.n {
			return 1
		}
		return x[i]
	}
	for i := range r.n + 1 {
		rise := height(i) - height(i-1)
		energy += rise * rise / (2 * h)
	}
	for i, v := range x {
		if energy += 32 * h * v; grad != nil {
			grad[i] = (2*v-height(i-1)-height(i+1))/h + 32*h
		}
	}
	return energy
}

// A problem needs three methods for a multilevel solve.
func ExampleMAGMA() {
	method := framework.MAGMA{Cycle: framework.Cycle{
		Model:    levels.Smoothed{},
		Operator: operators.FullWeighting{},
		Smoother: smoothers.ProxGradient{},
		Solver:   smoothers.MFISTA{},
		Levels:   3,
	}}
	result, err := framework.Solve(context.Background(), rope{63}, method, framework.Settings{Tolerance: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "on", len(result.Levels), "levels")
	fmt.Printf("height %.4f at 1/8, and %.4f at 1/2\n", result.X[7], result.X[31])
	// Output:
	// converged on 3 levels
	// height 0.2500 at 1/8, and 0.0000 at 1/2
}

func ExampleRecorderFunc() {
	settings := framework.Settings{
		MaxIterations:  2,
		EveryIteration: true,
		Recorder: framework.RecorderFunc(func(e framework.Event) {
			fmt.Println(e.Iteration, e.Kind)
		}),
	}
	result, err := framework.Solve(context.Background(), rope{63}, framework.AGM{}, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status)
	// Output:
	// 0 start
	// 1 gradient
	// 2 gradient
	// iteration-limit
}
