package framework

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// correction is the fate of a coarse correction.
type correction struct {
	length  float64 // 0 if it was skipped or rejected
	best    float64 // the length at which F was least, or 0 if that was not measured
	skipped bool
	reason  string
}

// cycle improves x by one V- or W-cycle from this stage down.
func (s *stage) cycle(ctx context.Context, x []float64) (correction, error) {
	s.visit(x)
	if s.next == nil {
		return correction{length: 1}, s.run(ctx, KindSolve, s.solve, x)
	}
	if err := s.run(ctx, KindSmooth, s.pre, x); err != nil {
		return correction{}, err
	}
	c, err := s.correct(ctx, x)
	if err != nil {
		return c, err
	}
	s.record(KindCorrection, x, c)
	return c, s.run(ctx, KindSmooth, s.post, x)
}

// correct moves x along the direction that the stages under s propose.
func (s *stage) correct(ctx context.Context, x []float64) (correction, error) {
	c, err := s.direction(ctx, x)
	if err != nil || c.skipped {
		return c, err
	}
	c.length, c.best, err = s.searchAndMeasure(x)
	if c.length == 0 {
		c.reason = "rejected: no descent along the coarse direction"
	}
	return c, err
}

// direction sets s.d to the step from x that the stages under s propose.
func (s *stage) direction(ctx context.Context, x []float64) (correction, error) {
	if err := s.coarse.Center(ctx, s.xH, x); err != nil {
		return declined(err)
	}
	xH, err := s.coarsePoint()
	if err != nil {
		return correction{}, err
	}
	if err := s.nestUnder(ctx, xH); err != nil {
		return correction{}, err
	}
	if err := s.descend(ctx, xH, s.cycles); err != nil {
		return correction{}, err
	}
	s.coarse.Lift(s.d[:len(x)], x, xH)
	return correction{}, nil
}

// nestUnder replaces xH with the nested start of the next stage, if that is better. It is
// for a Metered model, whose level is a new problem in each cycle.
func (s *stage) nestUnder(ctx context.Context, xH []float64) error {
	if _, nests := s.next.coarse.(Nester); !nests || s.evaluations() == 0 {
		return nil
	}
	s.nested = append(s.nested[:0], xH...)
	err := s.next.nest(ctx, s.nested)
	if err == nil && objective(s.next.level, s.nested) < objective(s.next.level, xH) {
		copy(xH, s.nested)
	}
	if errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}

// descend improves xH by up to the given number of cycles on the next stage.
func (s *stage) descend(ctx context.Context, xH []float64, cycles int) error {
	defer s.mon.enter(s.depth)
	for range cycles {
		c, err := s.next.cycle(ctx, xH)
		// A second solve of the coarsest level has nothing to add.
		if err != nil || c.skipped || s.next.next == nil {
			return err
		}
	}
	return nil
}

// nest replaces x with the interpolated solution of the next coarser problem,
// which starts in the same way. Its error is ErrUnsupported if the model has
// no such problem.
func (s *stage) nest(ctx context.Context, x []float64) error {
	const cycles = 2
	n, ok := s.coarse.(Nester)
	if !ok {
		return errors.ErrUnsupported
	}
	s.mon.enter(s.depth)
	if err := n.Nest(ctx, s.xH); err != nil {
		return err
	}
	xH, err := s.coarsePoint()
	if err != nil {
		return err
	}
	err = s.next.nest(ctx, xH)
	if err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := s.descend(ctx, xH, cycles); err != nil {
		return err
	}
	n.Interpolate(x, xH)
	return nil
}

// coarsePoint cuts s.xH to the present size of the next level.
func (s *stage) coarsePoint() ([]float64, error) {
	n := s.next.level.Dim()
	if n < 1 || n > len(s.xH) {
		return nil, fmt.Errorf("level %d has %d variables; it must keep from 1 to the %d of its set-up", s.next.depth, n, len(s.xH))
	}
	return s.xH[:n], nil
}

// declined tells a Skip from a failure.
func declined(err error) (correction, error) {
	if skip, ok := errors.AsType[Skip](err); ok {
		return correction{skipped: true, reason: string(skip)}, nil
	}
	return correction{}, err
}

func (s *stage) visit(x []float64) {
	s.mon.enter(s.depth)
	stats := &s.mon.result.Levels[s.depth]
	stats.Dim = len(x)
	stats.Visits++
	s.effort += visitWork * float64(len(x))
}

func (s *stage) run(ctx context.Context, kind EventKind, step Step, x []float64) error {
	if step == nil {
		return nil
	}
	n, err := step(ctx, x)
	s.mon.result.Levels[s.depth].Steps += n
	s.effort += float64(n) * float64(len(x))
	s.record(kind, x, correction{})
	if err != nil {
		return err
	}
	return ctx.Err()
}

func (s *stage) record(kind EventKind, x []float64, c correction) {
	s.mon.record(Event{
		Kind: kind, Level: s.depth, Dim: len(x), Objective: math.NaN(), Certificate: math.NaN(),
		Length: c.length, BestLength: c.best, Reason: c.reason,
	})
}
