package main

import (
	"context"
	"math"
	"os"
	"runtime"
	"time"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
)

func serveToy() {
	sdk.Serve(sdk.Problem("toy", "a weighted distance to a constant", toy{Size: 8, Center: 3}))
}

// toy is the sum of (i+1)^2 (x_i - center)^2 / 2 over x >= 0, and can be made to go wrong.
type toy struct {
	Size   int     `param:"size" help:"number of variables"`
	Center float64 `param:"center" help:"where the minimum is"`
	Seed   int     `param:"seed" help:"has the name of a solver flag"`
	Fault  string  `param:"fault" help:"what the tenth evaluation does: crash, nan, hoard memory, or hang after making the file 'hanging'"`

	evaluations int
}

func (t toy) Load(context.Context) (problems.Data, error) {
	return &problems.Instance{Level: &t, Details: []problems.Detail{{Name: "seed", Value: float64(t.Seed)}, {Name: "bound", Value: math.Inf(-1)}}}, nil
}

func (t *toy) Dim() int             { return t.Size }
func (t *toy) Term() framework.Term { return terms.NonNegative{} }

func (t *toy) Eval(grad, x []float64) (f float64) {
	for i, v := range x {
		weight := float64((i + 1) * (i + 1))
		if f += weight * (v - t.Center) * (v - t.Center) / 2; grad != nil {
			grad[i] = weight * (v - t.Center)
		}
	}
	if t.evaluations++; t.evaluations < 10 {
		return f
	}
	switch t.Fault {
	case "crash":
		os.Exit(7)
	case "nan":
		for i := range grad {
			grad[i] = math.NaN()
		}
		return math.NaN()
	case "hoard":
		runtime.KeepAlive(make([]byte, 8<<30))
	case "hang":
		_ = os.WriteFile("hanging", nil, 0o666)
		time.Sleep(time.Minute)
	}
	return f
}
