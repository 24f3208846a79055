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
	finest   *stage // nil on one level

	current Assessment // of the iterate
	done    int        // iterations completed
	stop    stop
	stall   stallWatch

	began, switched time.Time
	depth           int // the level that the clock runs for
}

func newMonitor(l Level, s Settings, x []float64) *monitor {
	now := time.Now()
	unknown := math.NaN()
	return &monitor{
		level:    l,
		settings: s,
		assessor: assessor{level: l, leastSize: s.Tolerance * linalg.MaxNorm(s.Start)},
		result: Result{
			X:          slices.Clone(x),
			Assessment: Assessment{Objective: unknown, Certificate: Certificate{Value: unknown}},
			SecondTest: unknown,
			Tolerance:  s.Tolerance,
			Levels:     []LevelStats{{Dim: l.Dim()}},
		},
		stop:     stop{tolerance: s.Tolerance, doubt: unknown},
		stall:    newStallWatch(),
		began:    now,
		switched: now,
	}
}

// request returns the bounds on the next call of Advance.
func (m *monitor) request() Request {
	r := Request{Iterations: m.runLength(), Objective: m.current.Objective}
	if m.settings.StopOnMapping {
		r.Mapping = m.settings.Tolerance
	}
	return r
}

// runLength returns the iterations to take before the next assessment, which costs about
// as much as one of them.
func (m *monitor) runLength() int {
	const (
		overrun    = 8   // A solve goes on for at most this part of its length too long.
		longestRun = 100 // Assessments are then a hundredth of the work.
	)
	if m.settings.EveryIteration {
		return 1
	}
	return min(1+m.done/overrun, longestRun, m.settings.MaxIterations-m.done)
}

// beginCycle counts a cycle on the finest level, and the iteration that it is part of.
func (m *monitor) beginCycle() {
	m.result.Iterations = m.done + 1
	m.result.Tried++
}

// observe takes in the point that a call of Advance left.
func (m *monitor) observe(x []float64, p Progress) error {
	m.done += p.Iterations
	m.result.Levels[0].Steps += p.Iterations
	m.result.Iterations = max(m.result.Iterations, m.done)
	if !p.Unchanged && !p.assessed {
		if err := m.assess(x); err != nil {
			return err
		}
	}
	if m.settings.StopOnMapping {
		if err := m.testMapping(x, p.Mapping); err != nil {
			return err
		}
	}
	if m.stop.met() || m.beatsBest() {
		m.result.Assessment = m.current
		m.result.SecondTest = m.stop.second()
		copy(m.result.X, x)
		if m.settings.Improved != nil && p.kind != KindStart {
			m.settings.Improved(x)
		}
	}
	m.stall.observe(m.done, m.current, m.stop.second())
	m.record(Event{
		Kind: cmp.Or(p.kind, KindGradient), Dim: len(x), Objective: m.current.Objective, Certificate: m.current.Certificate.Value,
		Length: p.Length, Reason: p.reason,
	})
	return nil
}

// testMapping applies the paper's stop to the mapping at x, which it measures if that is 0.
func (m *monitor) testMapping(x []float64, mapping float64) (err error) {
	if mapping == 0 {
		mapping, err = m.assessor.mapping(x)
		if err != nil {
			return err
		}
	}
	m.stop.first = mapping < m.settings.Tolerance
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
	m.current = a
	m.stop.doubt = math.NaN()
	m.stop.first = a.Certificate.Value <= m.settings.Tolerance
	if m.stop.first && !m.settings.StopOnMapping {
		m.stop.doubt, err = m.assessor.doubt(x, a.Certificate)
	}
	return err
}

// beatsBest ranks the iterate by its objective and, within rounding, by its tests.
func (m *monitor) beatsBest() bool {
	now, best := m.current, &m.result
	tied := math.Abs(now.Objective-best.Objective) <= noise(best.Objective)
	if !tied {
		return !(now.Objective > best.Objective) // The best is NaN at first.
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
	case m.atLimit():
		return IterationLimit
	case m.stall.stalled(m.done):
		return Stalled
	}
	return nil
}

// atLimit reports whether the iterations or the cycles are used up. An iteration that is
// under way may finish.
func (m *monitor) atLimit() bool {
	underWay := m.result.Iterations > m.done
	return !underWay && max(m.done, m.result.Tried) >= m.settings.MaxIterations
}

// explain replaces the symptom of a failed remote level, a NaN, with its cause.
func (m *monitor) explain(err error) error {
	if r, ok := m.level.(Remote); ok && err != nil && r.Err() != nil {
		return r.Err()
	}
	return err
}

// finish closes the books on a solve that err has ended.
func (m *monitor) finish(err error) *Result {
	r := &m.result
	r.Status, r.Cause = m.ending(err)
	r.Work = m.work()
	m.enter(0)
	r.Elapsed = time.Since(m.began)
	return r
}

// ending returns the status that err stands for, with its cause. Only the driver may say
// Converged, so from a part that is a failure like any other.
func (m *monitor) ending(err error) (status Status, cause error) {
	if status, bare := err.(Status); bare { //nolint:errorlint // A wrapped status has a cause to report.
		return status, nil
	}
	cause = m.explain(err)
	status, _ = StatusOf(cause)
	if status == "" || status == Converged {
		return NumericalFailure, fmt.Errorf("%w: %w", NumericalFailure, cause)
	}
	return status, cause
}

// enter charges the time since the last switch, and runs the clock for depth.
func (m *monitor) enter(depth int) {
	now := time.Now()
	m.result.Levels[m.depth].Time += now.Sub(m.switched)
	m.switched = now
	m.depth = depth
}

func (m *monitor) record(e Event) {
	if m.settings.Recorder != nil {
		e.Iteration = m.result.Iterations
		e.Elapsed = time.Since(m.began)
		m.settings.Recorder.Record(e)
	}
}
