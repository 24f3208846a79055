package newton

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
)

// A descent on the face ends after this many steps, or at this share of its first residual.
const faceSteps, faceShare = 30, 0.1

// descendOnFace moves the free variables towards their minimum, and keeps s.r up to date.
func (s *sweepSolver) descendOnFace(ctx context.Context, x []float64, goal float64) {
	n := len(x)
	s.grad = linalg.Resize(s.grad, n)
	s.d = linalg.Resize(s.d, n)
	s.change = linalg.Resize(s.change, len(s.r))
	s.a.MulTransVec(s.grad, s.r)
	for j := range s.q.ridge {
		s.grad[j] += s.q.ridge[j] * (x[j] - s.origin[j])
	}
	s.face.Set(&s.q.penalty, x, s.grad)
	for j, v := range x {
		scalar := s.q.penalty.At(j)
		if scalar.AtKink(v) {
			s.face.Hold(j)
		}
	}
	residual := s.face.Slope
	enough := max(goal/2, faceShare*linalg.MaxNorm(residual))
	clear(s.d)
	s.cg.Start(residual, s.multiply, s.precondition)
	for k := 0; k < faceSteps && ctx.Err() == nil; k++ {
		found := s.cg.Next()
		if !found {
			break
		}
		s.left--
		// Along a null vector of the columns, only the search can say how far to go.
		const flat = 1e-12
		size := s.size(s.cg.Direction)
		if s.cg.Curvature <= flat*size*size {
			break
		}
		s.cg.Advance(s.d)
		if linalg.MaxNorm(residual) <= enough {
			break
		}
	}
	s.searchOnFace(x)
}

// multiply applies the Hessian of the whole objective on the face.
func (s *sweepSolver) multiply(dst, v []float64) {
	s.a.MulVec(s.change, v)
	s.weighChange()
	s.a.MulTransVec(dst, s.change)
	for j, ridge := range s.q.ridge {
		dst[j] += ridge * v[j]
	}
	s.face.AddHessian(dst, v)
}

// weighChange turns s.change from that of the fitted values into that of their slopes.
func (s *sweepSolver) weighChange() {
	if s.q.curvature != nil {
		floats.Mul(s.change, s.q.curvature)
	}
}

func (s *sweepSolver) precondition(dst, v []float64) {
	for j, square := range s.squares {
		dst[j] = 0
		diagonal := square + s.ridge(j) + s.face.Curvature[j]
		if diagonal > 0 {
			dst[j] = v[j] / diagonal
		}
	}
}

// searchOnFace takes the first of d, d/2, d/4, ... that lowers the objective once each
// variable has been stopped at its kink.
func (s *sweepSolver) searchOnFace(x []float64) {
	const trials = 8
	s.trial = linalg.Resize(s.trial, len(x))
	s.move = linalg.Resize(s.move, len(x))
	t := 1.0
	for range trials {
		s.left--
		s.face.Move(s.trial, t, s.d)
		floats.SubTo(s.move, s.trial, x)
		s.a.MulVec(s.change, s.move)
		rise, _, _ := s.q.penalty.Along(x, s.move, 1)
		rise += linalg.Dot(s.grad, s.move) + linear.WeightedDot(s.q.curvature, s.change, s.change)/2
		if s.q.ridge != nil {
			rise += linear.WeightedDot(s.q.ridge, s.move, s.move) / 2
		}
		if rise < 0 {
			s.weighChange()
			linalg.Axpy(s.r, 1, s.change)
			copy(x, s.trial)
			return
		}
		t /= 2
	}
}
