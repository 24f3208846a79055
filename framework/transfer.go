package framework

import (
	"context"
	"errors"
	"fmt"

	"github.com/magma-opt/magma/framework/linalg"
)

// TransferOperator chooses coarse variables.
type TransferOperator interface {
	// Uses names the costly parts of a Structure that Build reads.
	Uses() Uses
	// Build returns the transfer for s, which it leaves unchanged. Its error is
	// ErrCoarsest if there is nothing to coarsen, or names what s lacks.
	Build(ctx context.Context, s Structure) (*Transfer, error)
}

// ErrCoarsest ends a hierarchy: the level cannot or need not be coarsened.
var ErrCoarsest = errors.New("nothing to coarsen")

// Uses names the parts of a Structure that are made only on request. A level
// supplies the Graph or the Sketch if it has one. An operator that uses Scores
// is built anew in each cycle, and only by a coarse model that has them.
type Uses struct {
	Graph, Sketch, Scores bool
}

// Structure is what an operator may know of a level.
type Structure struct {
	// Size is the number of leading variables to coarsen. Any others are
	// carried to the coarse level unchanged.
	Size int
	// Grid has the sizes of the grid they lie on, the last varying fastest, or is nil.
	Grid []int
	// Graph is a symmetric Size x Size matrix of their couplings, or nil.
	Graph *linalg.Sparse
	// Sketch has a short column for each, stored by column, or is nil. Inner
	// products of its columns approximate those of the problem's columns.
	Sketch *linalg.Dense
	// Scores rank them at the current point. Above 1 a variable violates its
	// optimality condition, and +Inf marks one that is in use.
	Scores []float64
	// Target is the coarse size that the model would like, or 0.
	Target int
	// Unknowns describes the variables of a system. It comes with the Graph.
	Unknowns Unknowns
	// Slow says that cycles on an earlier hierarchy from this operator were slow. One
	// that can should now be thorough rather than cheap.
	Slow bool
	// Room, if not nil, is where NewMatrix finds its memory.
	Room func(cols, entries int) (ptr []int, index []int32, value []float64)
}

// NewMatrix returns a P with the given columns and entries, all zero, for an operator to
// fill. Unlike a matrix made in any other way, it leaves a plugin without being copied.
// It must not be kept after Build.
func (s Structure) NewMatrix(cols, entries int) *linalg.Sparse {
	p := &linalg.Sparse{Rows: s.Size, Cols: cols}
	if s.Room != nil {
		p.Ptr, p.Index, p.Value = s.Room(cols, entries)
	} else {
		p.Ptr = make([]int, cols+1)
		p.Index = make([]int32, entries)
		p.Value = make([]float64, entries)
	}
	return p
}

// Unknowns describes the variables of a system with several at each node, such as
// the displacements of an elastic body. Either field may be nil.
type Unknowns struct {
	// Kinds labels each variable, as with the axis of a displacement. A run of
	// ascending labels is a node.
	Kinds []int32
	// NearNull has a row for each variable. Its columns are vectors of little energy,
	// such as the rigid motions.
	NearNull *linalg.Dense
}

// Validate returns the first reason why u does not describe size variables.
func (u Unknowns) Validate(size int) error {
	if u.Kinds != nil && len(u.Kinds) != size {
		return fmt.Errorf("there are %d kinds for %d variables", len(u.Kinds), size)
	}
	if u.NearNull == nil {
		return nil
	}
	rows, cols := u.NearNull.Dims()
	if rows != size || cols < 1 {
		return fmt.Errorf("the near-null vectors are %d x %d; they must be columns of %d entries", rows, cols, size)
	}
	if i, j, found := linalg.FindNonFinite(u.NearNull, false); found {
		return fmt.Errorf("entry %d of near-null vector %d is %v", i+1, j+1, u.NearNull.At(i, j))
	}
	return nil
}

// Transfer is a prolongation P and the restriction R = Sigma P'.
type Transfer struct {
	// P has a row for each of the Size fine variables and a column for each coarse one.
	P *linalg.Sparse
	// Sigma is positive.
	Sigma float64
	// Grid is that of the coarse variables, or nil.
	Grid []int
	// Unknowns describes the coarse variables, for the Structure of their level.
	Unknowns Unknowns
}

// BuildTransfer runs op and refuses an answer that does not fit s.
func BuildTransfer(ctx context.Context, op TransferOperator, s Structure) (*Transfer, error) {
	t, err := op.Build(ctx, s)
	if err != nil {
		return nil, err
	}
	return t, t.Validate(s.Size)
}

// Validate returns the first reason why t is not a transfer for size fine variables.
func (t *Transfer) Validate(size int) error {
	if t == nil || t.P == nil {
		return errors.New("the operator returned no matrix")
	}
	if err := t.P.Validate(); err != nil {
		return fmt.Errorf("the operator's matrix is malformed: %w", err)
	}
	if t.P.Rows != size || t.P.Cols < 1 || t.P.Cols > size {
		return fmt.Errorf("the operator's matrix is %d x %d; it needs %d rows, and from 1 to %[3]d columns", t.P.Rows, t.P.Cols, size)
	}
	if i, j, found := linalg.FindNonFinite(t.P, false); found {
		return fmt.Errorf("the operator's matrix is not finite at (%d, %d)", i, j)
	}
	if t.Sigma <= 0 || !linalg.IsFinite(t.Sigma) {
		return fmt.Errorf("the operator's sigma is %v; it must be positive", t.Sigma)
	}
	points := 1
	for _, n := range t.Grid {
		points *= max(n, 0)
	}
	if len(t.Grid) > 0 && points != t.P.Cols {
		return fmt.Errorf("the operator's coarse grid %v does not have %d points", t.Grid, t.P.Cols)
	}
	if err := t.Unknowns.Validate(t.P.Cols); err != nil {
		return fmt.Errorf("the operator's coarse unknowns are malformed: %w", err)
	}
	return nil
}

// CoarseDim returns the size of the coarse level under one of the given size.
func (t *Transfer) CoarseDim(fine int) int { return fine - t.P.Rows + t.P.Cols }

// Restrict sets coarse = R fine, carrying any further variables unchanged.
func (t *Transfer) Restrict(coarse, fine []float64) {
	t.Adjoint(coarse, fine)
	for j := range t.P.Cols {
		coarse[j] *= t.Sigma
	}
}

// Adjoint sets coarse = P' fine, which is how a gradient changes level.
func (t *Transfer) Adjoint(coarse, fine []float64) {
	t.P.MulTransVec(coarse[:t.P.Cols], fine[:t.P.Rows])
	copy(coarse[t.P.Cols:], fine[t.P.Rows:])
}

// Prolong sets fine = P coarse, carrying any further variables unchanged.
func (t *Transfer) Prolong(fine, coarse []float64) {
	t.P.MulVec(fine[:t.P.Rows], coarse[:t.P.Cols])
	copy(fine[t.P.Rows:], coarse[t.P.Cols:])
}
