// AGM in the geometry of a Mirrored term, whose Bregman divergence is V. It keeps
//
//	A (F(y) - F*) + V(z, x*) <= V(x_0, x*)
//
// while each iteration adds alpha to the weight A (Tseng, "On accelerated proximal gradient
// methods for convex-concave optimization", 2008):
//
//	L alpha^2 = A + alpha,   t = alpha / (A + alpha)
//	x  = t z + (1-t) y
//	z' = the mirror step from z, along the gradient at x, of length alpha
//	p  = t z' + (1-t) y
//	y  = the best of y, p and prox(x)
//
// The proof needs f(p) to exceed its tangent at x by at most V(z, z') / (A + alpha). That
// holds once L is the Lipschitz constant in the term's own norm, and often far sooner, so L
// is searched for in each iteration. It never reaches twice that constant.
//
// The proof does not need prox(x). That step finds the exact zeros which mirror steps only
// tend to, and without which a test of the residual is slow to be met.

package framework

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
)

const (
	// L doubles after a trial that fails, and eases after each iteration. About one trial
	// in seven then fails.
	mirrorRise, mirrorEase = 2, 0.9
	// The first L is this share of the gradient. Too low a guess costs a few trials, where
	// too high a one would spoil the bound.
	mirrorFirstShare = 1e-6
	// mirrorTrials doublings lead from smallestL to beyond its reciprocal.
	mirrorTrials = 700
)

// bregman is the momentum in the geometry of a term.
type bregman struct {
	*agm
	term      Mirrored
	lipschitz float64 // L; 0 before the first iteration
	weight    float64 // A
	z, nextZ  []float64
	d, change []float64 // of the point and of the gradient, from x to p
}

func newBregman(a *agm, term Mirrored, start []float64) *bregman {
	n := len(start)
	return &bregman{
		agm: a, term: term, z: slices.Clone(start), nextZ: make([]float64, n),
		d: make([]float64, n), change: NewVector(a.level),
	}
}

// lead finds an L that the proof allows, takes the mirror step, and offers p to y.
func (b *bregman) lead(y []float64) error {
	if b.lipschitz == 0 {
		b.locate(1, b.z, y)
		b.lipschitz = mirrorFirstShare * cmp.Or(linalg.MaxNorm(b.grad), 1)
	}
	for range mirrorTrials {
		alpha := b.alpha()
		fp, fits, err := b.try(alpha, y)
		if err != nil {
			return err
		}
		if fits {
			b.z, b.nextZ = b.nextZ, b.z
			b.weight += alpha
			b.offer(y, fp)
			return nil
		}
		b.lipschitz *= mirrorRise
	}
	return fmt.Errorf("%w: no mirror step is short enough for f to be finite and to follow its gradient", NumericalFailure)
}

func (b *bregman) follow() {
	b.lipschitz = max(mirrorEase*b.lipschitz, smallestL)
	b.step.Relax()
}

// alpha returns the root of L alpha^2 = A + alpha.
func (b *bregman) alpha() float64 {
	return (1 + math.Sqrt(1+4*b.lipschitz*b.weight)) / (2 * b.lipschitz)
}

// try sets x, nextZ and p for a step of length alpha. It returns f(p), and whether the proof
// allows the step. One that leaves the domain of f is too long.
func (b *bregman) try(alpha float64, y []float64) (fp float64, fits bool, err error) {
	t := alpha / (b.weight + alpha)
	if b.weight > 0 { // Until then, x is z for any alpha.
		b.locate(t, b.z, y)
	}
	if !linalg.IsFinite(b.fx) {
		return 0, false, nil
	}
	divergence := b.term.Mirror(b.nextZ, b.z, b.grad, alpha)
	if math.IsNaN(divergence) {
		return 0, false, fmt.Errorf("%w: the gradient or the mirror step is not finite", NumericalFailure)
	}
	couple(b.p, t, b.nextZ, y)
	projectOn(b.term, b.p) // Rounding may have taken it just outside.
	fp = b.level.Eval(nil, b.p)
	if !linalg.IsFinite(fp) {
		return 0, false, nil
	}
	return fp, b.nearTangent(fp, divergence/(b.weight+alpha)), nil
}

// nearTangent reports whether f(p) exceeds its tangent at x by at most room.
func (b *bregman) nearTangent(fp, room float64) bool {
	floats.SubTo(b.d, b.p, b.x)
	step := newTrial(b.x, b.grad, b.d, b.fx, fp)
	switch {
	case step.vanished() || step.surelyWithin(room):
		return true
	case !step.maybeWithin(room, b.level):
		return false
	}
	// Values cannot settle it. Gradients differ in the first order, so they can.
	b.level.Eval(b.change, b.p)
	floats.Sub(b.change, b.grad)
	return linalg.Dot(b.change, b.d)/2 <= room
}
