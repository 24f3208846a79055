package gramqp

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// descend minimises over the active variables with their signs fixed, and
// returns the number of Newton steps. Each but the last makes some leave.
func (s *Solver) descend(x, grad []float64, lambda float64) (steps int) {
	n := len(s.factor.Index)
	s.value, s.h = linalg.Resize(s.value, n), linalg.Resize(s.h, n)
	for p, j := range s.factor.Index {
		s.value[p], s.h[p] = x[j], grad[j]+math.Copysign(lambda, x[j])
	}
	move := func(j int, to float64) {
		linalg.Axpy(grad, to-x[j], s.Gram[j])
		x[j] = to
	}
	for again := n > 0; again; steps++ {
		s.newton()
		s.follow(lambda > 0)
		s.marks, n = s.marks[:0], 0
		for p, j := range s.factor.Index {
			if s.value[p] == 0 {
				s.marks = append(s.marks, p)
				move(j, 0)
			} else {
				s.value[n], s.h[n] = s.value[p], s.h[p]
				n++
			}
		}
		s.factor.Remove(s.Gram, s.marks)
		s.value, s.h, again = s.value[:n], s.h[:n], n > 0 && len(s.marks) > 0
	}
	for p, j := range s.factor.Index {
		move(j, s.value[p])
	}
	return steps
}

// newton sets the step, and its product with the Gram matrix, which the system
// that it solves gives for nothing.
func (s *Solver) newton() {
	s.step, s.product = linalg.Resize(s.step, len(s.h)), linalg.Resize(s.product, len(s.h))
	for p, h := range s.h {
		s.step[p] = -h
	}
	s.factor.Solve(s.step)
	for p, j := range s.factor.Index {
		s.product[p] = -s.h[p] - linalg.Ridge*s.Gram[j][j]*s.step[p]
	}
}

// follow goes along the step to the first minimum of the path on which each
// variable stops when it reaches zero. Without a penalty, zero is no kink.
func (s *Solver) follow(kinks bool) {
	s.queue = s.queue[:0]
	for p, v := range s.value {
		if d := s.step[p]; kinks && (v > 0) != (v+d > 0) && d != 0 {
			s.queue = append(s.queue, ranked{-v / d, p})
		}
	}
	s.sortQueue()
	t, best := 0.0, 1.0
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
		d, row := s.step[kink.at], s.Gram[s.factor.Index[kink.at]]
		s.value[kink.at], s.step[kink.at] = 0, 0
		for p, j := range s.factor.Index {
			s.product[p] -= d * row[j]
		}
		slope, curvature := linalg.Dot(s.h, s.step), linalg.Dot(s.product, s.step)
		if best = t; slope < 0 && curvature > 0 {
			best = min(1, t-slope/curvature)
		}
	}
	advance(best)
	// Rounding may have carried a variable that was level with the last kink past its own.
	for _, kink := range s.queue {
		if s.value[kink.at]*s.step[kink.at] > 0 {
			s.value[kink.at] = 0
		}
	}
}
