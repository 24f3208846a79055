package framework

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/magma-opt/magma/framework/linalg"
)

// Settings control a solve. The zero value works. For a time limit, give the
// context a deadline.
type Settings struct {
	// Start is the first point. The default is the feasible point nearest 0,
	// which a coarse model may replace with a nested start.
	Start []float64
	// Tolerance is what the certificate must reach. The default is 1e-6.
	Tolerance float64
	// StopOnMapping applies the tolerance to |x - prox(x)| instead. That is the
	// stop of the MAGMA paper. It is not scaled, and proves nothing.
	StopOnMapping bool
	// MaxIterations bounds the iterations, and also the cycles on the finest
	// level. The default is a million.
	MaxIterations int
	// EveryIteration assesses and records each iteration. Otherwise a run of
	// plain gradient steps is assessed once, after up to 100 of them.
	EveryIteration bool
	// MeasureCorrections sets Event.BestLength, at some 15 evaluations a correction.
	MeasureCorrections bool
	Seed               uint64
	Recorder           Recorder
	// Improved, if not nil, is shown each point after the first that is the best so far.
	// It must not change or keep x.
	Improved func(x []float64)
}

// Result is the outcome of a solve.
type Result struct {
	Status Status
	// Cause explains a status that a part or the context brought about.
	Cause error
	// X met the stopping test or, failing that, is the best point seen.
	X []float64
	// Assessment is that of X. It is NaN if the solve ended before the first one.
	Assessment
	// SecondTest is the value at X of the test that Converged also needs when the
	// certificate is no proof. It is NaN if none was made. See Confirmer.
	SecondTest float64
	Tolerance  float64
	// Iterations counts those begun.
	Iterations int
	// Tried counts the cycles on the finest level, and Accepted those whose
	// coarse correction was kept.
	Tried, Accepted int
	// Work estimates the cost of the steps and the cycles in evaluations of the finest f. It
	// leaves out the set-up and the stopping test.
	Work float64
	// Levels runs from the finest to the coarsest.
	Levels  []LevelStats
	Elapsed time.Duration
}

// LevelStats is the work done on one level, apart from those under it.
type LevelStats struct {
	Dim    int // at the last visit
	Visits int // by the cycle
	Steps  int // of the method, the smoother and the coarse solver
	Time   time.Duration
}

// The defaults of Settings.
const (
	defaultTolerance     = 1e-6
	defaultMaxIterations = 1_000_000
)

// Solve minimises l with method m. It returns an error only if it refuses to
// begin; everything later is a Status, with the best point in the Result.
func Solve(ctx context.Context, l Level, m Method, s Settings) (*Result, error) {
	if err := s.validate(l); err != nil {
		return nil, err
	}
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	s.MaxIterations = cmp.Or(s.MaxIterations, defaultMaxIterations)
	x := NewVector(l)
	s.first(l, x)
	mon := newMonitor(l, s, x)
	if err := mon.observe(x, Progress{kind: KindStart}); err != nil {
		return mon.finish(explainStart(l, x, err)), nil
	}
	it, err := m.Start(ctx, l, x, Env{Seed: s.Seed, monitor: mon})
	if err != nil && !hasStatus(mon.explain(err)) {
		return nil, err
	}
	if err == nil {
		err = iterate(ctx, it, mon, x)
	}
	if !hasStatus(err) && ctx.Err() != nil {
		err = errors.Join(ctx.Err(), err)
	}
	return mon.finish(err), nil
}

// iterate advances from x until there is a reason to stop, and returns that.
func iterate(ctx context.Context, it Iterator, mon *monitor, x []float64) error {
	for {
		if err := cmp.Or(mon.verdict(), context.Cause(ctx)); err != nil {
			return err
		}
		p, err := it.Advance(ctx, x, mon.request())
		if err != nil {
			return err
		}
		if err := mon.observe(x, p); err != nil {
			return err
		}
	}
}

// explainStart says what to do if err came of a start outside the domain of f.
func explainStart(l Level, x []float64, err error) error {
	if !errors.Is(err, NumericalFailure) {
		return err
	}
	if f := l.Eval(nil, x); !linalg.IsFinite(f) {
		return fmt.Errorf("%w: f is %v at the start; give a start at which it is finite", NumericalFailure, f)
	}
	return err
}

func (s Settings) validate(l Level) error {
	bad := slices.IndexFunc(s.Start, func(v float64) bool { return !linalg.IsFinite(v) })
	switch {
	case l.Dim() < 1:
		return errors.New("the problem has no variables")
	case s.Start != nil && len(s.Start) != l.Dim():
		return fmt.Errorf("the start has %d entries and the problem %d variables", len(s.Start), l.Dim())
	case bad >= 0:
		return fmt.Errorf("entry %d of the start is %v", bad+1, s.Start[bad])
	case s.Tolerance < 0 || !linalg.IsFinite(s.Tolerance):
		return fmt.Errorf("the tolerance is %v; it must be positive", s.Tolerance)
	case s.MaxIterations < 0:
		return fmt.Errorf("the iteration limit is %d; it must be positive", s.MaxIterations)
	}
	return nil
}

// first sets x to the first point.
func (s Settings) first(l Level, x []float64) {
	clear(x)
	copy(x, s.Start)
	project(l, x)
}

// project moves x into the domain of the level's g, if it is outside.
func project(l Level, x []float64) { projectOn(l.Term(), x) }

func projectOn(g Term, x []float64) {
	const tinyStep = math.SmallestNonzeroFloat32 // Only the constraints of g act on so short a step.
	if math.IsInf(g.Value(x), 1) {
		g.Prox(x, x, tinyStep)
	}
}
