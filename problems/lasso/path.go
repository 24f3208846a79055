package lasso

import (
	"context"
	"errors"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/smoothers"
)

// path returns the solver of l under the given penalties.
func (l *Level) path(count int, lambda func(k int) float64) *levels.Path {
	term := func(k int) framework.Term { return l.shape.term(lambda(k), l.Dim()) }
	return &levels.Path{Level: l.level, Operator: operators.Support{}, Solver: smoothers.Auto{}, Term: term, Count: count}
}

// solveAhead is the Ahead of an instance whose stage first is term 0 of the path.
func solveAhead(ctx context.Context, in *problems.Instance, p *levels.Path, first, k int, tolerance float64) (solved []problems.Solved, err error) {
	var finishing error
	err = p.Advance(ctx, k-first, tolerance, func(x []float64, a framework.Assessment) {
		s := problems.Solved{Assessment: a, Stage: in.Stage(k + len(solved))}
		for j, v := range x {
			if v != 0 {
				s.Index, s.Value = append(s.Index, int32(j)), append(s.Value, v)
			}
		}
		s.Final, err = in.Finish(x)
		solved, finishing = append(solved, s), errors.Join(finishing, err)
	})
	if err != nil || finishing != nil {
		return nil, ctx.Err() // A full solve will meet any other error, and give it its status.
	}
	return solved, nil
}
