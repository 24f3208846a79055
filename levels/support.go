package levels

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// Support is the coarse model for l1-penalised regression: the same problem on
// a subset of the columns, which an operator picks in each cycle from the
// scores |A'r| / lambda. The fine level then costs one pass over A a cycle.
//
// With an error block, the coarse level is the Huber loss that is left when e
// is minimised out, at a width that narrows from cycle to cycle.
//
// Either way the model follows a sparse point of its own, since the fine
// point may be dense: a random start, or the result of a gradient step.
type Support struct{}

// Coarsen implements framework.CoarseModel.
func (Support) Coarsen(_ context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	if _, ok := fine.(*huberSubset); ok {
		return nil, framework.ErrCoarsest
	}
	data, isRegression := fine.(framework.Regression)
	if _, isL1 := fine.Term().(terms.L1); !isRegression || !isL1 {
		return nil, errors.New("the support model needs least squares with an l1 penalty (framework.Regression and terms.L1), as in lasso and bucket")
	}
	if !op.Uses().Scores {
		return nil, errors.New("the support model needs an operator that selects variables by their scores, such as support")
	}
	a, b := data.Regression()
	_, n := a.Dims()
	s := selection{
		fine: fine, op: op, point: make([]float64, n), scores: make([]float64, n),
		// At about this size, renewing the subset's Gram matrix costs one pass over A.
		// The support cannot outgrow the rows, so far more than those is waste.
		target: min(int(math.Sqrt(8*float64(n))), 5*len(b)/2),
	}
	whole := subset{a: a, b: b, term: fine.Term(), r: make([]float64, len(b)), dim: n}
	if fine.Dim() > n {
		return newHuberModel(s, whole), nil
	}
	return newSquaresModel(s, whole, depth)
}

// selection is what the two support models share: a point, and the choice of
// columns around it.
type selection struct {
	fine   framework.Level
	op     framework.TransferOperator
	target int

	point, scores []float64 // with an entry for each fine column
	index         []int     // the columns chosen, ascending; nil before the first cycle
}

// score turns the entries of s.scores, which hold A'u, into scores. It returns
// the highest of the columns in use and that of the others.
func (s *selection) score(lambda float64) (used, unused float64) {
	// At lambda 0 any slope is a violation, and they still have to be ranked.
	unit, point := 1/max(lambda, 1e-150), s.point[:len(s.scores)]
	for j, v := range s.scores {
		if v = math.Abs(v) * unit; point[j] != 0 {
			used, v = max(used, v), math.Inf(1)
		} else if v > unused {
			unused = v
		}
		s.scores[j] = v
	}
	return used, unused
}

// choose asks the operator for columns of a, gives them to the coarse level,
// and sets xH to the point's entries there.
func (s *selection) choose(ctx context.Context, coarse *subset, a linalg.Matrix, xH []float64) error {
	t, err := framework.BuildTransfer(ctx, s.op, framework.Structure{Size: len(s.scores), Scores: s.scores, Target: s.target})
	if err != nil {
		return err
	}
	for k := range t.P.Cols {
		rows, _ := t.P.Column(k)
		if len(rows) != 1 {
			return fmt.Errorf("the support model needs an operator that selects: column %d of its matrix has %d entries, not 1", k, len(rows))
		}
		s.scores[rows[0]] = math.Inf(1)
	}
	s.index = s.index[:0]
	for j, score := range s.scores {
		if score > math.MaxFloat64 {
			xH[len(s.index)], s.index = s.point[j], append(s.index, j)
		}
	}
	coarse.a, coarse.dim, coarse.term = a.SelectColumns(s.index), len(s.index), s.fine.Term()
	return nil
}

// Lift makes the coarse answer the point, and sets d to the way there from x.
func (s *selection) Lift(d, x, xH []float64) {
	for k, j := range s.index {
		s.point[j] = xH[k]
	}
	for j, v := range s.point {
		d[j] = v - x[j]
	}
}

// worthStarting reports whether the fine point x is a better first point than 0.
// No solution needs more columns than A has rows.
func (s *selection) worthStarting(x, b []float64) bool {
	used := linalg.Nonzeros(x[:len(s.point)])
	return used > 0 && used <= len(b) && s.fine.Eval(nil, x)+s.fine.Term().Value(x) < linalg.Dot(b, b)/2
}

func (s *selection) lambda() float64 { return s.fine.Term().(terms.L1).Lambda }

// subset is the data of a coarse level: some columns of the fine one.
type subset struct {
	a    linalg.Matrix
	b, r []float64
	term framework.Term
	dim  int
}

func (s *subset) Dim() int             { return s.dim }
func (s *subset) Term() framework.Term { return s.term }

// residual returns Ax - b, in s.r.
func (s *subset) residual(a linalg.Matrix, x []float64) []float64 {
	a.MulVec(s.r, x)
	linalg.Axpy(s.r, -1, s.b)
	return s.r
}
