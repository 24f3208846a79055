package smoothers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/smoothers/internal/gramqp"
)

// ProxNewton minimises sum huber_w(Ax - b)/w + |x|_1, the support level of
// bucket, by the proximal Newton method (Lee, Sun and Saunders, SIAM J. Optim.
// 24, 2014). The Hessian is the Gram matrix of the rows whose residual is
// within the width w, over w. It may be singular, so it is damped in proportion
// to the violation of optimality. The line search is exact.
type ProxNewton struct {
	Steps int `param:"steps" help:"most Newton steps in a call (default 100)"`
}

// huberLevel is a level whose f is (lambda/width) sum huber_width(Ax - b), and
// whose g is lambda |x|_1.
type huberLevel interface {
	framework.Level
	Huber() (a linalg.Matrix, b []float64, width float64)
}

// SolveOn implements framework.CoarseSolver.
func (p ProxNewton) SolveOn(l framework.Level) (framework.Step, error) {
	h, ok := l.(huberLevel)
	if !ok {
		return nil, errors.New("prox-newton needs a Huber loss, as on the support level of bucket")
	}
	if p.Steps < 0 {
		return nil, fmt.Errorf("prox-newton needs a positive number of steps, not %d", p.Steps)
	}
	return (&newton{level: h, steps: cmp.Or(p.Steps, 100), caution: 1}).step, nil
}

type newton struct {
	level huberLevel
	steps int
	qp    gramqp.Solver
	line  huberLine
	// caution scales the damping. It falls while whole steps are taken, and
	// rises after short ones, as in Levenberg and Marquardt's method.
	caution float64
	width   float64 // at the last step

	inside        []int
	r, u, q       []float64 // the residual, its clipped value, and its change
	grad, next, d []float64
}

func (s *newton) step(ctx context.Context, x []float64) (int, error) {
	a, b, width := s.level.Huber()
	m, n := a.Dims()
	s.r, s.u, s.q = residualOf(s.r, a, x, b), linalg.Resize(s.u, m), linalg.Resize(s.q, m)
	s.grad, s.d = linalg.Resize(s.grad, n), linalg.Resize(s.d, n)
	_, squares := linalg.ColumnMoments(a)
	for step := range s.steps {
		s.clip(width)
		a.MulTransVec(s.grad, s.u)
		violation := gramqp.Violation(x, s.grad, 1)
		if step > 0 && violation < s.enough(x) || ctx.Err() != nil {
			return step, nil
		}
		// The model times the width, so that its Hessian is a plain Gram matrix.
		s.qp.Resize(n)
		linalg.Gram(s.qp.Gram, a.SelectRows(s.inside), 0)
		damping := width * max(s.caution*min(1, violation), 1e-12) / cmp.Or(linalg.Norm(b), 1)
		for j := range n {
			s.qp.Gram[j][j] += damping * squares[j]
			s.grad[j] *= width
		}
		s.next = append(s.next[:0], x...)
		s.qp.Solve(ctx, s.next, s.grad, width, 1e-2*min(1, violation))
		for j, v := range s.next {
			s.d[j] = v - x[j]
		}
		a.MulVec(s.q, s.d)
		t := s.line.minimise(x, s.d, s.r, s.q, width)
		linalg.Axpy(x, t, s.d)
		linalg.Axpy(s.r, t, s.q)
		switch {
		case t == 0 && step > 0 || linalg.Norm(s.d) <= 0x1p-50*linalg.Norm(x):
			return step + 1, nil
		case t == 1:
			s.caution = max(s.caution/4, 1e-12)
		case t < 0.5:
			s.caution = min(s.caution/max(t, 0.01), 1)
		}
	}
	return s.steps, nil
}

// enough returns the violation at which a call may end. A wide loss is only a
// stage on the way, and a rough answer will do. But once there are few rows
// inside for each column in use, a rough answer leaves the next Hessian singular,
// and steps then add rows one by one, as the simplex method does.
func (s *newton) enough(x []float64) float64 {
	switch {
	case s.width <= l1Weight(s.level):
		return 1e-11
	case len(s.inside) < 5*linalg.Nonzeros(x):
		return 0.01
	}
	return 0.1
}

// clip sets u, the derivative of the loss, and lists the rows inside the width.
// Just after the width has narrowed, the rows inside the old one count: for a
// fixed set of rows the solution is linear in the width, so that step follows
// its path (Madsen and Nielsen, SIAM J. Optim. 3, 1993).
func (s *newton) clip(width float64) {
	reach := max(width, s.width)
	s.inside, s.width = s.inside[:0], width
	for i, r := range s.r {
		if s.u[i] = math.Copysign(1, r); math.Abs(r) < reach {
			s.u[i], s.inside = r/width, append(s.inside, i)
		}
	}
}
