package gramqp

import (
	"math"

	"github.com/magma-opt/magma/framework/linalg"
)

// descend minimises over the active variables, each on its side of its kinks. Every
// Newton step but the last makes some leave.
func (s *Solver) descend(x, grad []float64) {
	n := len(s.factor.Index)
	s.value, s.h = linalg.Resize(s.value, n), linalg.Resize(s.h, n)
	for p, j := range s.factor.Index {
		s.value[p], s.h[p] = x[j], grad[j]+math.Copysign(s.scalars[j].L1, x[j]-s.scalars[j].Center)
	}
	move := func(j int, to float64) {
		linalg.Axpy(grad, to-x[j], s.Gram[j])
		x[j] = to
	}
	for again := n > 0; again; {
		s.newton()
		s.follow()
		s.marks, n = s.marks[:0], 0
		for p, j := range s.factor.Index {
			if s.isResting(j, s.value[p]) {
				s.marks = append(s.marks, p)
				move(j, s.value[p])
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
// variable stops when it reaches a kink.
func (s *Solver) follow() {
	s.findKinks()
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
		s.value[kink.at], s.step[kink.at] = s.stop[kink.at], 0
		for p, j := range s.factor.Index {
			s.product[p] -= d * row[j]
		}
		best = t
		if slope, curvature := linalg.Dot(s.h, s.step), linalg.Dot(s.product, s.step); slope < 0 && curvature > 0 {
			best = min(1, t-slope/curvature)
		}
	}
	advance(best)
	// Rounding may have carried a variable that was level with the last kink past its own.
	for _, kink := range s.queue {
		if p := kink.at; (s.value[p]-s.stop[p])*s.step[p] > 0 {
			s.value[p] = s.stop[p]
		}
	}
}

// findKinks queues the variables that a whole step would take to a kink, by the
// length at which they reach it, and sets their stops.
func (s *Solver) findKinks() {
	s.queue, s.stop = s.queue[:0], linalg.Resize(s.stop, len(s.value))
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
		s.queue = append(s.queue, ranked{(s.stop[p] - v) / d, p})
	}
	s.sortQueue()
}
