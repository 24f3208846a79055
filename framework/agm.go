package framework

import (
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
)

// AGM is the accelerated method that couples a gradient step and a mirror step
// (Allen-Zhu and Orecchia, arXiv 1407.1537), for convex f with a Lipschitz
// gradient. Iteration k, from 0, is
//
//	x = t z + (1-t) y,                     t = 2/(k+2)
//	y = the better of y and prox(x)
//	z = prox_alpha(z - alpha grad f(x)),   alpha = (k+2)/2L
//
// and gives F(y_k) - F* <= 2 L |x_0 - x*|^2 / k^2. The proof needs only that F
// at the next y is at most F(prox(x)), so between calls of Advance the caller
// may replace y with any point that is no worse. MAGMA does.
//
// When L falls, k falls with its root, which keeps the invariant of the proof.
// Where x would leave the domain of f, the method starts again from y.
type AGM struct{}

// Start implements Method.
func (AGM) Start(_ context.Context, l Level, x []float64, _ Env) (Iterator, error) {
	return &agm{level: l, step: NewProxStep(l), z: slices.Clone(x), x: NewVector(l), grad: NewVector(l), p: NewVector(l)}, nil
}

type agm struct {
	level         Level
	step          *ProxStep
	k             float64
	x, z, p, grad []float64
}

func (a *agm) Advance(ctx context.Context, y []float64, r Request) (Progress, error) {
	done, g := Progress{Unchanged: true}, a.level.Term()
	for done.Iterations < r.Iterations && ctx.Err() == nil {
		fx := a.locate(y)
		fp, distance, err := a.step.Take(a.p, nil, a.x, a.grad, fx)
		if err != nil {
			return done, err
		}
		done.Iterations, done.Mapping, done.Length = done.Iterations+1, 0, 1/a.step.L
		after := fp + g.Value(a.p)
		if NoWorse(a.level, y, a.p, r.Objective, after) {
			copy(y, a.p)
			r.Objective, done.Mapping, done.Unchanged = after, distance, false
		}
		mirror(a.z, g, (a.k+2)/(2*a.step.L), a.grad)
		a.k = max(0, (a.k+2)*math.Sqrt(a.step.Relax())-1)
		if distance < r.Mapping {
			break
		}
	}
	return done, nil
}

// locate sets x and the gradient there, and returns f.
func (a *agm) locate(y []float64) float64 {
	couple(a.x, 2/(a.k+2), a.z, y)
	f := a.level.Eval(a.grad, a.x)
	if linalg.IsFinite(f) {
		return f
	}
	a.k = 0
	copy(a.z, y)
	copy(a.x, y)
	return a.level.Eval(a.grad, a.x)
}

// couple sets x = t z + (1-t) y.
func couple(x []float64, t float64, z, y []float64) {
	z, y = z[:len(x)], y[:len(x)]
	for i := range x {
		x[i] = y[i] + t*(z[i]-y[i])
	}
}

// mirror takes the mirror step for the Euclidean distance, in place.
func mirror(z []float64, g Term, alpha float64, grad []float64) {
	linalg.Axpy(z, -alpha, grad)
	g.Prox(z, z, alpha)
}
