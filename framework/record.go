package framework

import "time"

// Recorder is told of each step as it ends.
type Recorder interface {
	Record(Event)
}

// RecorderFunc is a function as a Recorder.
type RecorderFunc func(Event)

// Record calls f.
func (f RecorderFunc) Record(e Event) { f(e) }

// Event is one step of a solve.
type Event struct {
	Kind       EventKind
	Iteration  int // the one under way, from 1; 0 at the start
	Level, Dim int // level 0 is the finest
	Elapsed    time.Duration
	// Objective and Certificate are NaN for the steps inside a cycle.
	Objective, Certificate float64
	// Length is the step length of a gradient or coarse step, and otherwise 0.
	Length float64
	// BestLength is the step along a correction at which F is least, or 0 if that was
	// not measured. See Settings.MeasureCorrections.
	BestLength float64
	// Reason says why a coarse step was skipped or rejected.
	Reason string
}

// EventKind is the kind of a step.
type EventKind string

// The first four kinds end at a point of the finest level, which has been assessed.
const (
	KindStart    EventKind = "start"
	KindNested   EventKind = "nested-start"
	KindGradient EventKind = "gradient" // one or more steps without the coarse levels
	KindCycle    EventKind = "cycle"    // a step that tried the coarse levels

	KindSmooth     EventKind = "smooth"
	KindSolve      EventKind = "coarse-solve"
	KindCorrection EventKind = "correction" // the line search along a lifted direction
)
