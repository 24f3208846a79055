package levels

import (
	"context"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// squaresSubset is LASSO on some columns. It can have a support level of its own.
type squaresSubset struct {
	subset
	columns []int // their numbers on the finest level
	fresh   bool  // they have changed since the level under it was centred
	middle  bool  // there is a level under it
	target  int   // its usual size
}

func (s *squaresSubset) Eval(grad, x []float64) float64 {
	r := s.residual(s.a, x)
	if grad != nil {
		s.a.MulTransVec(grad, r)
	}
	return linalg.Dot(r, r) / 2
}

func (s *squaresSubset) IsQuadratic() bool                      { return true }
func (s *squaresSubset) Regression() (linalg.Matrix, []float64) { return s.a, s.b }

// Columns lets a solver keep what it knows of a column from cycle to cycle.
func (s *squaresSubset) Columns() []int { return s.columns }

// Search takes the whole step: the level under this one is a restriction of it,
// and its solver does not raise F.
func (s *squaresSubset) Search(x, d []float64) (float64, error) {
	linalg.Axpy(x, 1, d)
	return 1, nil
}

// squaresModel is Support without an error block.
type squaresModel struct {
	selection
	parent *squaresSubset // the fine level, unless that is the finest
	coarse *squaresSubset
}

func newSquaresModel(s selection, whole subset, depth int) (framework.Coarse, error) {
	parent, _ := s.fine.(*squaresSubset)
	if parent != nil && !parent.middle {
		return nil, framework.ErrCoarsest
	}
	n := whole.dim
	if parent != nil {
		n = parent.target
		s.target = min(s.target, n/8)
	}
	m := &squaresModel{selection: s, parent: parent, coarse: &squaresSubset{subset: whole}}
	// A middle level saves half the passes over A and doubles the coarse solves.
	// That pays where A is very wide, and far larger than the cache.
	if wide := n >= 1<<16 && whole.a.Entries() >= 1<<26; depth > 1 || depth == 0 && parent == nil && wide {
		m.coarse.middle, m.target = true, min(n/4, 3*m.target<<min(max(depth-2, 0), 16))
	}
	m.coarse.target = m.target
	return m, nil
}

func (m *squaresModel) Level() framework.Level { return m.coarse }

// Cycles implements framework.Repeater.
func (m *squaresModel) Cycles() int { return 8 }

func (m *squaresModel) Center(ctx context.Context, xH, x []float64) error {
	a, b := m.fine.(framework.Regression).Regression()
	m.point, m.scores = m.point[:len(x)], m.scores[:len(x)]
	if m.parent != nil || m.index == nil && m.worthStarting(x, b) || linalg.Nonzeros(x) <= len(m.index) {
		copy(m.point, x)
	}
	m.fine.Eval(m.scores, m.point)
	_, unused := m.score(m.lambda())
	if m.parent != nil {
		if !m.parent.fresh && unused <= 1+1e-9 {
			return framework.Skip("skipped: no further column violates its optimality condition")
		}
		m.parent.fresh = false
	}
	if err := m.choose(ctx, &m.coarse.subset, a, xH); err != nil {
		return err
	}
	m.coarse.fresh, m.coarse.columns = true, append(m.coarse.columns[:0], m.index...)
	if m.parent != nil {
		for k, j := range m.index {
			m.coarse.columns[k] = m.parent.columns[j]
		}
	}
	return nil
}
