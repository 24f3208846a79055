package newton

import (
	"context"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/hessian"
	"github.com/magma-opt/magma/levels/quadratic"
)

// sparseModel is a box QP in the step. Its bounds are those of the term, and the kinks of
// the term are bounds too: each variable keeps to one side of its kink for one cycle.
//
// It is damped by a Laplacian on the pattern of the Hessian. The identity would hold back
// smooth steps by a factor that grows with the grid, and they are the safe ones.
type sparseModel struct {
	*base
	hessian *hessian.Sparse
	level   *quadratic.Level

	from, to  []float64 // the bounds in x
	degree    int       // the most neighbours of a variable
	curvature float64   // a typical diagonal entry of the Hessian
	isCurrent bool      // the Hessian will do for the next cycle
}

func newSparseModel(b *base, h *hessian.Sparse, grid []int) *sparseModel {
	n := len(b.x)
	q := *h.Q
	q.Value = make([]float64, len(q.Value))
	m := &sparseModel{base: b, hessian: h, from: make([]float64, n), to: make([]float64, n), degree: 1}
	for j := range n {
		m.degree = max(m.degree, q.Ptr[j+1]-q.Ptr[j]-1)
	}
	m.assemble(&q)
	m.curvature = 0 // The first cycle measures it at the true start.
	m.isCurrent = framework.IsQuadratic(b.fine)
	box := terms.Box{Lower: make([]float64, n), Upper: make([]float64, n)}
	m.level = quadratic.New(&q, make([]float64, n), box, grid)
	return m
}

func (m *sparseModel) Level() framework.Level { return m.level }

// Cycles implements framework.Repeater. They cost no evaluation, and three leave less of
// the residual than the model does.
func (m *sparseModel) Cycles() int { return 3 }

func (m *sparseModel) Center(_ context.Context, xH, x []float64) error {
	if err := m.center(x); err != nil {
		return err
	}
	// A Hessian that costs no evaluations is charged these, for the cycles under it.
	const leastEvaluations = 7
	least := m.differences.Evaluations + leastEvaluations
	defer func() { m.differences.Evaluations = max(m.differences.Evaluations, least) }()
	if !m.isCurrent {
		if err := m.hessian.Update(); err != nil {
			return err
		}
	}
	m.assemble(m.level.Q)
	m.level.Changed()
	for j, v := range m.x {
		m.choosePiece(j, v)
	}
	clear(xH)
	return nil
}

// choosePiece sets the slope and the bounds of variable j, which is at v.
func (m *sparseModel) choosePiece(j int, v float64) {
	s := m.penalty.At(j)
	left, right := s.Slopes(v)
	slope, direction := left, -1.0
	// Where both sides are open, it takes the one that is nearer to being downhill.
	prefersRight := m.grad[j]+right < -(m.grad[j] + left)
	if v <= s.Lower || v < s.Upper && prefersRight {
		slope, direction = right, 1
	}
	if s.Lower == s.Upper {
		slope = 0
	}
	m.from[j], m.to[j] = s.Piece(v, direction)
	m.level.C[j] = m.grad[j] + slope
	m.level.Box.Lower[j] = m.from[j] - v
	m.level.Box.Upper[j] = m.to[j] - v
}

// assemble sets the values of q to the Hessians of f and of g, plus the damping.
func (m *sparseModel) assemble(q *linalg.Sparse) {
	h := m.hessian.Q
	// A start beside a barrier is far stiffer than all that follows it.
	const stiffer = 10
	typical := typicalDiagonal(h)
	if m.curvature == 0 || m.curvature > stiffer*typical {
		m.curvature = typical
	}
	own := m.damping.share * m.curvature
	coupling := -own / float64(m.degree)
	for j := range q.Cols {
		for k := q.Ptr[j]; k < q.Ptr[j+1]; k++ {
			q.Value[k] = h.Value[k] + coupling
			if int(q.Index[k]) == j {
				q.Value[k] = h.Value[k] + own + m.penalty.At(j).L2
			}
		}
	}
}

// typicalDiagonal returns the median of a sample of the positive diagonal entries, or 1.
func typicalDiagonal(q *linalg.Sparse) float64 {
	const samples = 1001
	var entries []float64
	stride := q.Cols/samples | 1 // An odd one meets both kinds, if there are two in turn.
	for j := 0; j < q.Cols; j += stride {
		own := q.At(j, j)
		if own > 0 {
			entries = append(entries, own)
		}
	}
	if len(entries) == 0 {
		return 1
	}
	slices.Sort(entries)
	return entries[len(entries)/2]
}

func (m *sparseModel) Lift(d, _, xH []float64) {
	box := m.level.Box
	for j, step := range xH {
		switch step {
		case box.Lower[j]:
			m.trial[j] = m.from[j]
		case box.Upper[j]:
			m.trial[j] = m.to[j]
		default:
			m.trial[j] = m.x[j] + step
		}
	}
	gain := -m.level.Eval(nil, xH)
	m.propose(d, gain)
}
