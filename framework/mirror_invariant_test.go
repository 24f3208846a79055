package framework

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// transport is half the squared distance between the running sums of x and of a target, on the
// simplex. Its Lipschitz constant in the 1-norm is n, and it is very badly conditioned.
type transport []float64

func (target transport) Dim() int { return len(target) }
func (transport) Term() Term      { return terms.Simplex{} }

func (target transport) Eval(grad, x []float64) (f float64) {
	ahead := make([]float64, len(x)+1)
	for i, v := range x {
		ahead[i+1] = ahead[i] + v - target[i]
	}
	slope := 0.0
	for i := len(x) - 1; i >= 0; i-- {
		f += ahead[i+1] * ahead[i+1] / 2
		slope += ahead[i+1]
		if grad != nil {
			grad[i] = slope
		}
	}
	return f
}

// The bound is the product of these two facts, and each is much nearer to being tight.
func TestMirrorStepsKeepTheInvariantOfTheProof(t *testing.T) {
	const n = 200
	target := make(transport, n)
	target[20], target[23], target[120], target[199] = 0.4, 0.1, 0.3, 0.2
	y := linalg.Filled(n, 1.0/n)
	it, err := AGM{}.Start(t.Context(), target, y, Env{})
	if err != nil {
		t.Fatal(err)
	}
	b := it.(*agm).momentum.(*bregman)
	before := stat.KullbackLeibler(target, y)
	for k := 1.0; k <= 300; k++ {
		if _, err := it.Advance(t.Context(), y, Request{Iterations: 1, Objective: target.Eval(nil, y)}); err != nil {
			t.Fatal(err)
		}
		f := target.Eval(nil, y)
		potential := b.weight*f + stat.KullbackLeibler(target, b.z)
		if potential > before+1e-9 || b.weight < k*k/(4*n) || f > 4*n*math.Log(n)/(k*k) {
			t.Fatalf("iteration %v: the potential went from %v to %v, with the weight %v and the error %v", k, before, potential, b.weight, f)
		}
		before = potential
	}
}
