package framework

import "context"

// Method is an algorithm: its parameters, without state.
type Method interface {
	// Start sets up a run from x, which it does not keep, or returns an error that
	// names what l lacks.
	Start(ctx context.Context, l Level, x []float64, env Env) (Iterator, error)
}

// Env is what a Method is given by the solve that runs it.
type Env struct {
	Seed uint64

	monitor *monitor
}

// Iterator is the state of a Method. Stopping and output belong to Solve.
type Iterator interface {
	// Advance goes on from x, which holds its last answer, and leaves the next
	// in x. It returns promptly once ctx is done.
	Advance(ctx context.Context, x []float64, r Request) (Progress, error)
}

// Request bounds one call of Advance. Iterates do not depend on how a run is
// cut into calls.
type Request struct {
	// Iterations is the most to take, and at least 1.
	Iterations int
	// Mapping ends the call as soon as |x - prox(x)| is seen to be under it.
	Mapping float64
	// Objective is F at x.
	Objective float64
}

// Progress is what one call of Advance did.
type Progress struct {
	// Iterations is the number that it completed.
	Iterations int
	// Mapping is |x - prox(x)| in the last of them, or 0 if it was not measured.
	Mapping float64
	// Length is the last step length.
	Length float64
	// Unchanged says that x is as it was.
	Unchanged bool

	kind     EventKind // empty for KindGradient
	reason   string
	assessed bool // the monitor already has the assessment of x
}

// unchanged is the Progress of a step that was skipped or undone.
func unchanged(kind EventKind, reason string) Progress {
	return Progress{kind: kind, Unchanged: true, reason: reason}
}
