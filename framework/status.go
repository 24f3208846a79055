package framework

import (
	"context"
	"errors"
)

// Status says why a solve ended. A part ends a solve by returning an error that
// wraps one, as in fmt.Errorf("%w: variable %d falls for ever", Unbounded, i).
type Status string

// The statuses. Only Converged says that the stopping test was met.
const (
	Converged        Status = "converged"
	IterationLimit   Status = "iteration-limit"
	TimeLimit        Status = "time-limit"  // the context's deadline passed
	Interrupted      Status = "interrupted" // the context was cancelled
	Stalled          Status = "stalled"     // neither objective nor certificate improves any more
	Unbounded        Status = "unbounded"
	NonConvex        Status = "non-convex"
	Infeasible       Status = "infeasible" // no point meets the constraints
	NumericalFailure Status = "numerical-failure"
	PluginFailure    Status = "plugin-failure"
)

func (s Status) Error() string { return string(s) }

// StatusOf returns the status that err stands for, if any.
func StatusOf(err error) (s Status, ok bool) {
	switch {
	case errors.As(err, &s):
		return s, true
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit, true
	case errors.Is(err, context.Canceled):
		return Interrupted, true
	}
	return "", false
}

// hasStatus reports whether err is a way for a solve to end, and not a refusal to begin.
func hasStatus(err error) bool {
	_, ok := StatusOf(err)
	return ok
}
