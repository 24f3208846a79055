package gramqp

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// descend minimises over the active variables, each on its side of its kinks. Every
// Newton step but the last makes some leave.
func (s *Solver) descend(x, grad []float64) {
	n := len(s.factor.Index)
	s.value = linalg.Resize(s.value, n)
	s.h = linalg.Resize(s.h, n)
	for p, j := range s.factor.Index {
		scalar := &s.scalars[j]
		s.value[p] = x[j]
		s.h[p] = grad[j] + math.Copysign(scalar.L1, x[j]-scalar.Center)
	}
	for len(s.value) > 0 {
		s.newton()
		s.follow()
		left := s.dropResting(x, grad)
		if left == 0 {
			break
		}
	}
	for p, j := range s.factor.Index {
		s.move(x, grad, j, s.value[p])
	}
}

// move sets x[j], and keeps grad up to date.
func (s *Solver) move(x, grad []float64, j int, to float64) {
	linalg.Axpy(grad, to-x[j], s.Gram[j])
	x[j] = to
}

// dropResting takes the variables that have reached a kink off the face, and returns their number.
func (s *Solver) dropResting(x, grad []float64) int {
	s.marks = s.marks[:0]
	staying := 0
	for p, j := range s.factor.Index {
		if s.isResting(j, s.value[p]) {
			s.marks = append(s.marks, p)
			s.move(x, grad, j, s.value[p])
			continue
		}
		s.value[staying] = s.value[p]
		s.h[staying] = s.h[p]
		staying++
	}
	s.factor.Remove(s.Gram, s.marks)
	s.value = s.value[:staying]
	s.h = s.h[:staying]
	return len(s.marks)
}

// newton sets the step, and its product with the Gram matrix, which the system
// that it solves gives for nothing.
func (s *Solver) newton() {
	s.step = linalg.Resize(s.step, len(s.h))
	s.product = linalg.Resize(s.product, len(s.h))
	for p, h := range s.h {
		s.step[p] = -h
	}
	s.factor.Solve(s.step)
	for p, j := range s.factor.Index {
		s.product[p] = -s.h[p] - linalg.Ridge*s.Gram[j][j]*s.step[p]
	}
}

// follow goes along the step to the first minimum of the path on which each
// variable stops when it reaches a kink.
func (s *Solver) follow() {
	s.findKinks()
	t := 0.0    // how far it has gone
	best := 1.0 // where the minimum is, unless another kink comes first
	advance := func(to float64) {
		linalg.Axpy(s.value, to-t, s.step)
		linalg.Axpy(s.h, to-t, s.product)
		t = to
	}
	for _, kink := range s.queue {
		if kink.key > best {
			break
		}
		advance(kink.key)
		s.halt(kink.at)
		best = t
		slope := linalg.Dot(s.h, s.step)
		curvature := linalg.Dot(s.product, s.step)
		if slope < 0 && curvature > 0 {
			best = min(1, t-slope/curvature)
		}
	}
	advance(best)
	// Rounding may have carried a variable that was level with the last kink past its own.
	for _, kink := range s.queue {
		p := kink.at
		overshot := (s.value[p]-s.stop[p])*s.step[p] > 0
		if overshot {
			s.value[p] = s.stop[p]
		}
	}
}

// halt puts the variable at a position of the factor on its kink, and takes it out of the step.
func (s *Solver) halt(at int) {
	d := s.step[at]
	row := s.Gram[s.factor.Index[at]]
	for p, j := range s.factor.Index {
		s.product[p] -= d * row[j]
	}
	s.value[at] = s.stop[at]
	s.step[at] = 0
}

// findKinks queues the variables that a whole step would take to a kink, by the
// length at which they reach it, and sets their stops.
func (s *Solver) findKinks() {
	s.queue = s.queue[:0]
	s.stop = linalg.Resize(s.stop, len(s.value))
	for p, v := range s.value {
		d := s.step[p]
		from, to := s.scalars[s.factor.Index[p]].Piece(v, d)
		switch {
		case v+d <= from:
			s.stop[p] = from
		case v+d >= to:
			s.stop[p] = to
		default:
			continue
		}
		s.queue = append(s.queue, ranked{key: (s.stop[p] - v) / d, at: p})
	}
	s.sortQueue()
}
