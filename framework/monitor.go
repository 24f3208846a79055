package framework

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/magma-opt/magma/framework/linalg"
)

// monitor keeps the books of one solve: the best point, the counts, the clock
// and the decision to stop.
type monitor struct {
	level    Level
	settings Settings
	assessor assessor
	result   Result

	current Assessment // of the iterate
	done    int        // iterations completed
	stop    stop
	stall   stallWatch

	began, switched time.Time
	depth           int // the level that the clock runs for
}

func newMonitor(l Level, s Settings, x []float64) *monitor {
	now, unknown := time.Now(), math.NaN()
	m := &monitor{
		level: l, settings: s, began: now, switched: now,
		assessor: assessor{level: l, leastSize: s.Tolerance * linalg.MaxNorm(s.Start)},
		stop:     stop{tolerance: s.Tolerance, doubt: unknown}, stall: newStallWatch(),
		result: Result{X: slices.Clone(x), SecondTest: unknown, Tolerance: s.Tolerance, Levels: []LevelStats{{Dim: l.Dim()}}},
	}
	m.result.Objective, m.result.Certificate.Value = unknown, unknown
	return m
}

func (m *monitor) request() Request {
	r := Request{Iterations: min(1+m.done/8, 100, m.settings.MaxIterations-m.done), Objective: m.current.Objective}
	if m.settings.EveryIteration {
		r.Iterations = 1
	}
	if m.settings.StopOnMapping {
		r.Mapping = m.settings.Tolerance
	}
	return r
}

// observe takes in the point that a call of Advance left.
func (m *monitor) observe(x []float64, p Progress) (err error) {
	m.done += p.Iterations
	m.result.Levels[0].Steps += p.Iterations
	m.result.Iterations = max(m.result.Iterations, m.done)
	if !p.Unchanged && !p.assessed {
		if err := m.assess(x); err != nil {
			return err
		}
	}
	if m.settings.StopOnMapping {
		if p.Mapping == 0 {
			p.Mapping, err = m.assessor.mapping(x)
		}
		if err != nil {
			return err
		}
		m.stop.first = p.Mapping < m.settings.Tolerance
	}
	if m.stop.met() || m.beatsBest() {
		m.result.Assessment, m.result.SecondTest = m.current, m.stop.second()
		copy(m.result.X, x)
	}
	m.stall.observe(m.done, m.current, m.stop.second())
	m.record(Event{
		Kind: cmp.Or(p.kind, KindGradient), Dim: len(x), Objective: m.current.Objective, Certificate: m.current.Certificate.Value,
		Length: p.Length, Reason: p.reason,
	})
	return nil
}

// assess makes x the iterate.
func (m *monitor) assess(x []float64) error {
	a, err := m.assessor.assess(x)
	if err != nil {
		return err
	}
	return m.adopt(x, a)
}

// adopt is assess for a point whose assessment is known.
func (m *monitor) adopt(x []float64, a Assessment) (err error) {
	m.current, m.stop.doubt = a, math.NaN()
	m.stop.first = a.Certificate.Value <= m.settings.Tolerance
	if m.stop.first && !m.settings.StopOnMapping {
		m.stop.doubt, err = m.assessor.doubt(x, a.Certificate)
	}
	return err
}

// beatsBest ranks the iterate by its objective and, within rounding, by its tests.
func (m *monitor) beatsBest() bool {
	now, best := m.current, &m.result
	if !(math.Abs(now.Objective-best.Objective) <= 100*rounding(best.Objective)) {
		return !(now.Objective > best.Objective)
	}
	if second := m.stop.second(); !math.IsNaN(second) && !math.IsNaN(best.SecondTest) {
		return second < best.SecondTest
	}
	return now.Certificate.Value < best.Certificate.Value
}

// verdict returns the Status to stop with, or nil.
func (m *monitor) verdict() error {
	switch {
	case m.stop.met():
		return Converged
	case m.done == m.result.Iterations && max(m.done, m.result.Tried) >= m.settings.MaxIterations:
		return IterationLimit
	case m.stall.stalled(m.done):
		return Stalled
	}
	return nil
}

// explain replaces the symptom of a failed remote level, a NaN, with its cause.
func (m *monitor) explain(err error) error {
	if r, ok := m.level.(Remote); ok && err != nil && r.Err() != nil {
		return r.Err()
	}
	return err
}

func (m *monitor) finish(err error) *Result {
	r := &m.result
	if s, bare := err.(Status); bare { //nolint:errorlint // A wrapped status has a cause to report.
		r.Status = s
	} else {
		r.Cause = m.explain(err)
		if r.Status, _ = StatusOf(r.Cause); r.Status == "" || r.Status == Converged {
			r.Status, r.Cause = NumericalFailure, fmt.Errorf("%w: %w", NumericalFailure, r.Cause)
		}
	}
	m.enter(0)
	r.Elapsed = time.Since(m.began)
	return r
}

// enter charges the time since the last switch, and runs the clock for depth.
func (m *monitor) enter(depth int) {
	now := time.Now()
	m.result.Levels[m.depth].Time += now.Sub(m.switched)
	m.switched, m.depth = now, depth
}

func (m *monitor) record(e Event) {
	if m.settings.Recorder != nil {
		e.Iteration, e.Elapsed = m.result.Iterations, time.Since(m.began)
		m.settings.Recorder.Record(e)
	}
}
