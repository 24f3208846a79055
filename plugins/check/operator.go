package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Operator checks op on lines and grids of odd, even and tiny sizes, with
// whatever it uses of them. It may refuse some, but not all.
func Operator(ctx context.Context, op framework.TransferOperator) Report {
	return checkOperator(ctx, "operator", op)
}

func checkOperator(ctx context.Context, subject string, op framework.TransferOperator) Report {
	s := newSuite(ctx, subject, nil)
	shrinks, refused := false, errors.New("it keeps every variable")
	for _, grid := range [][]int{{200}, {101}, {16, 16}, {9, 14}, {5, 6, 7}, {1, 8}, {3}, {2}, {1}} {
		var t *framework.Transfer
		about := func(err error) error {
			if err != nil {
				err = fmt.Errorf("on the grid %v: %w", grid, err)
			}
			return err
		}
		if !s.run("transfer", func() (err error) {
			if t, err = s.build(op, grid); err != nil {
				if !errors.Is(err, framework.ErrCoarsest) {
					refused = err
				}
				return about(refusal(err))
			}
			return about(wellFormed(t, structure(grid, framework.Uses{}).Size))
		}) {
			continue
		}
		shrinks = shrinks || t.P.Cols < t.P.Rows
		s.run("adjointness", func() error { return about(s.adjoint(t.P.Rows, t.P.Cols, t.Sigma, t.Prolong, t.Restrict)) })
		s.run("repeatability", func() error {
			first, sigma := cloneSparse(t.P), t.Sigma
			again, err := s.build(op, grid)
			if err == nil && (again == nil || again.Sigma != sigma || !sameSparse(again.P, first)) {
				err = errors.New("two calls of Build differ, so solves will not repeat; seed what is random, and do not range over a map")
			}
			return about(err)
		})
	}
	if s.report.Err() == nil {
		s.run("coarsening", func() error {
			if !shrinks {
				return fmt.Errorf("no sample of up to 256 variables got smaller (%w); P needs fewer columns than rows", refused)
			}
			return nil
		})
	}
	return s.finish()
}

func (s *suite) build(op framework.TransferOperator, grid []int) (*framework.Transfer, error) {
	lent, kept := structure(grid, op.Uses()), structure(grid, op.Uses())
	t, err := op.Build(s.ctx, lent)
	s.unchanged("Build", "Grid", slices.Equal(lent.Grid, kept.Grid))
	s.unchanged("Build", "Scores", identical(lent.Scores, kept.Scores))
	s.unchanged("Build", "Graph", sameSparse(lent.Graph, kept.Graph))
	if kept.Sketch != nil {
		a, _ := lent.Sketch.Raw()
		b, _ := kept.Sketch.Raw()
		s.unchanged("Build", "Sketch", identical(a, b))
	}
	return t, err
}

func wellFormed(t *framework.Transfer, size int) error {
	if err := t.Validate(size); err != nil {
		return fmt.Errorf("%w; linalg.FromTriplets builds a sound matrix", err)
	}
	for j := range t.P.Cols {
		if _, values := t.P.Column(j); norm(values) == 0 {
			return fmt.Errorf("column %d of P is zero, which makes the coarse problem singular; leave that coarse variable out", j)
		}
	}
	return nil
}

// structure describes a grid, with the parts that uses names. A line has no Grid, as in most problems.
func structure(grid []int, uses framework.Uses) framework.Structure {
	s := framework.Structure{Size: 1}
	for _, n := range grid {
		s.Size *= n
	}
	if len(grid) > 1 {
		s.Grid = slices.Clone(grid)
	}
	if uses.Graph {
		s.Graph = laplacian(grid, s.Size)
	}
	if uses.Sketch {
		s.Sketch = correlated(16, s.Size)
	}
	for i := 0; uses.Scores && i < s.Size; i++ {
		s.Scores = append(s.Scores, 1+math.Sin(float64(i*i)))
		if i%17 == 3 {
			s.Scores[i] = math.Inf(1)
		}
	}
	return s
}

func cloneSparse(a *linalg.Sparse) *linalg.Sparse {
	return &linalg.Sparse{Rows: a.Rows, Cols: a.Cols, Ptr: slices.Clone(a.Ptr), Index: slices.Clone(a.Index), Value: slices.Clone(a.Value)}
}

func sameSparse(a, b *linalg.Sparse) bool {
	if a == nil || b == nil {
		return a == b
	}
	return slices.Equal(a.Ptr, b.Ptr) && slices.Equal(a.Index, b.Index) && identical(a.Value, b.Value)
}
