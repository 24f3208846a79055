package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/magma-opt/magma/framework"
)

// Outcome is how a check ended.
type Outcome string

// The outcomes. A check is skipped where it does not apply, or rests on one that failed.
const (
	Passed  Outcome = "ok"
	Skipped Outcome = "skipped"
	Failed  Outcome = "failed"
)

// Finding is the result of one check.
type Finding struct {
	// Subject is what was checked.
	Subject string `json:"subject"`
	// Check is the property, such as "gradient".
	Check   string  `json:"check"`
	Outcome Outcome `json:"outcome"`
	// Message says what is wrong and what to fix, or why the check was skipped.
	Message string `json:"message,omitempty"`
}

// Report is the findings, in the order of the checks.
type Report []Finding

// Err returns the failures, or nil if there are none.
func (r Report) Err() error {
	var failures []error
	for _, f := range r {
		if f.Outcome == Failed {
			failures = append(failures, fmt.Errorf("%s: %s: %s", f.Subject, f.Check, f.Message))
		}
	}
	return errors.Join(failures...)
}

// skip is the error of a check that does not apply.
type skip string

func (s skip) Error() string { return string(s) }

// suite runs the checks of one subject.
type suite struct {
	ctx     context.Context
	subject string
	rng     *rand.Rand
	remote  framework.Remote // the level, if it is in a plugin
	report  Report
	written error // the first write to an input
	dead    bool  // a panic or a failed plugin has ended the checks
}

func newSuite(ctx context.Context, subject string, l framework.Level) *suite {
	remote, _ := l.(framework.Remote)
	return &suite{ctx: ctx, subject: subject, rng: rand.New(rand.NewPCG(1, 2)), remote: remote}
}

// run records a check, and reports whether it passed. A check may be run on
// many samples: its finding is then the first failure, or else a pass.
func (s *suite) run(name string, check func() error) bool {
	if s.dead {
		return false
	}
	err := s.attempt(check)
	f := Finding{Subject: s.subject, Check: name, Outcome: Passed}
	if err != nil {
		f.Outcome, f.Message = Failed, err.Error()
	}
	if _, ok := errors.AsType[skip](err); ok {
		f.Outcome = Skipped
	}
	rank := func(f Finding) int { return slices.Index([]Outcome{Skipped, Passed, Failed}, f.Outcome) }
	if i := slices.IndexFunc(s.report, func(old Finding) bool { return old.Check == name }); i < 0 {
		s.report = append(s.report, f)
	} else if rank(f) > rank(s.report[i]) {
		s.report[i] = f
	}
	return err == nil
}

// attempt puts the cause of a breakdown in place of its symptoms.
func (s *suite) attempt(check func() error) (err error) {
	defer func() {
		cause := context.Cause(s.ctx)
		if p := recover(); p != nil {
			cause = fmt.Errorf("it panicked: %v", p)
		} else if s.remote != nil {
			cause = cmp.Or(cause, s.remote.Err())
		}
		err = cmp.Or(cause, err)
		s.dead = cause != nil || errors.Is(err, framework.PluginFailure)
	}()
	return check()
}

// finish adds the check that has run alongside all the others.
func (s *suite) finish() Report {
	s.run("inputs unchanged", func() error { return s.written })
	return s.report
}

// lend returns a copy of an input, and the function to call once the callee has returned.
func (s *suite) lend(callee, name string, v []float64) (lent []float64, returned func()) {
	lent = slices.Clone(v)
	return lent, func() { s.unchanged(callee, name, identical(lent, v)) }
}

func (s *suite) unchanged(callee, name string, same bool) {
	if !same && s.written == nil {
		s.written = fmt.Errorf("%s wrote to its input %s; work on a copy, since the caller goes on using it", callee, name)
	}
}

func identical(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Float64bits(u) == math.Float64bits(v) })
}
