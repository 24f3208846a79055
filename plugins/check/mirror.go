package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// mirrorStep is a call of Mirror, with what came of it.
type mirrorStep struct {
	grad          []float64
	length        float64
	to            []float64
	divergence, g float64
}

// cost returns what step s was to minimise, at the end of another step from the same point. It
// also returns the size of the terms of that sum.
func (s mirrorStep) cost(at mirrorStep) (cost, size float64) {
	cost = s.length*(linalg.Dot(s.grad, at.to)+at.g) + at.divergence
	size = s.length*(absDot(s.grad, at.to)+math.Abs(at.g)) + at.divergence
	return cost, size
}

// mirrorSteps checks a term that has a geometry of its own. Its divergence is known only at the
// ends of steps, so each step is set against others from the same point.
func (p *probe) mirrorSteps(g framework.Mirrored) error {
	for _, z := range p.points {
		grad := p.direction(len(z))
		// The geometry has a scale of its own, which one of these should meet.
		for length := 1e-9; length < 1e9; length *= 30 {
			if err := p.mirrorFrom(g, z, grad, length); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *probe) mirrorFrom(g framework.Mirrored, z, grad []float64, length float64) error {
	const (
		nearby = 1.1  // Steps must be close for an error in the divergence to show.
		felt   = 1e-3 // A move under this share of z leaves a plain formula for V with no digits.
	)
	turned := along(grad, nearby-1, p.direction(len(z)))
	steps := []mirrorStep{
		{grad: grad, length: length}, {grad: grad, length: length * nearby}, {grad: grad, length: length / nearby}, {grad: turned, length: length},
	}
	for i := range steps {
		if err := p.takeMirrorStep(g, z, &steps[i]); err != nil {
			return err
		}
	}
	own := steps[0]
	if norm(minus(own.to, z)) <= felt*norm(z) {
		return nil
	}
	if own.divergence <= 0 {
		return fmt.Errorf("the term's Mirror moves z and returns %v; it must return the divergence V(z, dst), which is positive", own.divergence)
	}
	stay := mirrorStep{to: z, g: p.g(z)}
	best, size := own.cost(own)
	for _, rival := range append(steps[1:], stay) {
		if cost, rivalSize := own.cost(rival); cost < best-slack*(size+rivalSize) {
			return fmt.Errorf("at step %.3g, the result of Mirror does not minimise step (<grad, u> + g(u)) + V(z, u): that of another step does better; "+
				"it must move against grad, and return the V(z, dst) that it minimised with", length)
		}
	}
	return nil
}

// takeMirrorStep fills in s, and checks what can be told from one step.
func (p *probe) takeMirrorStep(g framework.Mirrored, z []float64, s *mirrorStep) error {
	s.to = unset(len(z))
	lentZ, zReturned := p.lend("Mirror", "z", z)
	lentGrad, gradReturned := p.lend("Mirror", "grad", s.grad)
	s.divergence = g.Mirror(s.to, lentZ, lentGrad, s.length)
	zReturned()
	gradReturned()
	if firstNonFinite(s.to) >= 0 || !finite(s.divergence) {
		advice := "it must set all of dst, and a long step must not overflow"
		if slices.Contains(z, 0) {
			advice += ", nor a 0 in z have its logarithm taken"
		}
		return fmt.Errorf("at step %.3g, the result of Mirror or its divergence is not finite; %s", s.length, advice)
	}
	s.g = p.g(s.to)
	if !finite(s.g) {
		return errors.New("g is not finite at the result of Mirror; it must land in the domain, and Value must allow for its rounding")
	}
	return nil
}
