package framework

import (
	"context"
	"errors"
	"fmt"
)

// Cycle is the parts of a multilevel cycle, and its shape.
type Cycle struct {
	Model    CoarseModel
	Operator TransferOperator
	// Smoother may be nil.
	Smoother Smoother
	Solver   CoarseSolver
	// Levels is the most to use, the finest included. 0 leaves it to the model.
	Levels int
	// W visits each coarse level twice for each visit of the level above it.
	W bool
}

// maxLevels ends a hierarchy whose operator keeps shrinking it by a trifle.
const maxLevels = 64

// stage is one level of a hierarchy with the parts bound to it.
type stage struct {
	level Level
	depth int
	mon   *monitor
	// effort sums the steps on this level, each times the size that it then had.
	effort float64

	solve Step // on the coarsest stage, which has none of the rest

	pre, post    Step
	coarse       Coarse
	transfer     *Transfer // the one that the model built at set-up, if it did
	normR        float64   // of the restriction from here down; 0 until it is needed
	next         *stage
	cycles       int // on the next stage, for each correction
	xH, d, trial []float64
	before       []float64 // x before a correction that is to be measured
	nested       []float64 // the next stage's nested start, under a Metered model
}

// setUp builds the hierarchy under l, or says which part refuses which level.
func (c Cycle) setUp(ctx context.Context, l Level, env Env) (*stage, error) {
	switch {
	case env.monitor == nil:
		return nil, errors.New("a multilevel method must be run by Solve")
	case c.Model == nil || c.Operator == nil || c.Solver == nil:
		return nil, errors.New("a cycle needs a coarse model, an operator and a coarse solver")
	case c.Levels < 0:
		return nil, fmt.Errorf("the number of levels is %d; it must be positive", c.Levels)
	}
	finest := &stage{level: l, mon: env.monitor}
	for s := finest; s != nil; s = s.next {
		s.mon.enter(s.depth)
		if err := c.bind(ctx, s); err != nil {
			return nil, err
		}
	}
	finest.mon.finest = finest
	finest.mon.enter(0)
	return finest, nil
}

// bind gives s a smoother and a stage under it, or else the coarse solver.
func (c Cycle) bind(ctx context.Context, s *stage) error {
	err := ErrCoarsest
	if levels := s.depth + 1; levels != c.Levels && levels < maxLevels {
		op := &watchedOperator{TransferOperator: c.Operator}
		s.coarse, err = c.Model.Coarsen(ctx, s.level, op, max(0, c.Levels-levels))
		s.transfer = op.last
	}
	if errors.Is(err, ErrCoarsest) {
		s.coarse = nil
		s.solve, err = c.Solver.SolveOn(s.level)
		return refusal("coarse solver", s, err)
	}
	if err != nil {
		return refusal("coarse model", s, err)
	}
	under := s.coarse.Level()
	s.next = &stage{level: under, depth: s.depth + 1, mon: s.mon}
	s.xH, s.d, s.cycles = NewVector(under), NewVector(s.level), 1
	if c.W {
		s.cycles = 2
	}
	if r, ok := s.coarse.(Repeater); ok {
		s.cycles = max(s.cycles, r.Cycles())
	}
	s.mon.result.Levels = append(s.mon.result.Levels, LevelStats{Dim: under.Dim()})
	if c.Smoother != nil {
		s.pre, s.post, err = c.Smoother.SmoothOn(s.level)
	}
	return refusal("smoother", s, err)
}

func refusal(part string, s *stage, err error) error {
	if _, ends := StatusOf(err); err == nil || ends {
		return err
	}
	return fmt.Errorf("the %s cannot work on level %d: %w", part, s.depth, err)
}

// watchedOperator lets the driver see the transfer that a model builds, so that
// it can apply it without asking the model.
type watchedOperator struct {
	TransferOperator
	last *Transfer
}

func (w *watchedOperator) Build(ctx context.Context, s Structure) (t *Transfer, err error) {
	w.last, err = w.TransferOperator.Build(ctx, s)
	return w.last, err
}
