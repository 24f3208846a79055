package framework

import "context"

// Parts are set up once for each level, before the solve. That is when they
// refuse a level, with an error that names what it lacks, and when they
// allocate. What set-up returns is then called in every cycle.

// Step improves x in place without raising F, and returns how many iterations
// it took. It returns promptly once ctx is done. The level's data may change
// between calls, and x may be shorter than the level was at set-up.
type Step func(ctx context.Context, x []float64) (iterations int, err error)

// Smoother takes a few cheap steps on one level.
type Smoother interface {
	// SmoothOn returns the steps to take before and after a coarse correction.
	// Either may be nil.
	SmoothOn(l Level) (pre, post Step, err error)
}

// CoarseSolver solves the coarsest level, to a tolerance of its own.
type CoarseSolver interface {
	SolveOn(l Level) (Step, error)
}

// CoarseModel makes a small problem that stands for a large one near a point.
type CoarseModel interface {
	// Coarsen sets up the level under fine, or returns ErrCoarsest. It is then
	// called on that level in turn. The user wants depth more levels under
	// fine; 0 leaves that to the model.
	Coarsen(ctx context.Context, fine Level, op TransferOperator, depth int) (Coarse, error)
}

// Coarse is a coarse model that has been set up under one level.
type Coarse interface {
	// Level returns the coarse level, always the same one. Center may change its
	// data, and its size to anything up to the size at set-up.
	Level() Level
	// Center makes the level a model of the fine one at x, and puts the point to
	// start from at the front of xH. It may decline with a Skip.
	Center(ctx context.Context, xH, x []float64) error
	// Lift sets d to the fine direction from x that the coarse answer xH proposes.
	Lift(d, x, xH []float64)
}

// Skip is the error with which Center declines. Its text goes to the Recorder.
type Skip string

func (s Skip) Error() string { return string(s) }

// Nester is a Coarse whose level can also be the whole problem on a coarser
// grid. The solution of that is a better start than the default one.
type Nester interface {
	// Nest makes the level that problem, and sets xH to a feasible point of it.
	Nest(ctx context.Context, xH []float64) error
	// Interpolate sets x to the feasible fine point that xH stands for.
	Interpolate(x, xH []float64)
}

// Repeater is a Coarse whose level is worth more cycles than the shape of the
// cycle gives it. They end early at the first Skip under that level.
type Repeater interface {
	Cycles() int
}

// Metered is a Coarse that evaluates the level above it, as one without a cheap
// version of f must. MAGMA takes that as the cost of the coarse levels, which it
// otherwise estimates from the steps on each and its size.
//
// Its level is taken to be a new problem in each cycle, and so gets its own nested start
// whenever that is better than the one from Center.
type Metered interface {
	// Evaluations returns the number so far, but for one in each Center.
	Evaluations() int
}

// Smoothed is a Coarse that is first-order coherent with f + g_mu.
type Smoothed interface {
	// Width returns mu, or 0 if the model is not of this kind.
	Width() float64
}
