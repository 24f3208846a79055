package framework

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// monitor keeps the books of one solve: the best point, the counts, the clock
// and the decision to stop.
type monitor struct {
	level    Level
	settings Settings
	assessor assessor
	result   Result

	current Assessment // of the iterate
	met     bool       // the iterate meets the stopping test
	done    int        // iterations completed

	// The last real improvement, by which a stall is told.
	mark                 Assessment
	markedAt, idleChecks int

	began, switched time.Time
	depth           int // the level that the clock runs for
}

func newMonitor(l Level, s Settings, x []float64) *monitor {
	now, unknown := time.Now(), Assessment{math.NaN(), Certificate{Value: math.NaN()}}
	return &monitor{
		level: l, settings: s, assessor: assessor{level: l}, began: now, switched: now, mark: unknown,
		result: Result{X: slices.Clone(x), Assessment: unknown, Tolerance: s.Tolerance, Levels: []LevelStats{{Dim: l.Dim()}}},
	}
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
		if m.current, err = m.assessor.assess(x); err != nil {
			return err
		}
	}
	m.met = m.current.Certificate.Value <= m.settings.Tolerance
	if m.settings.StopOnMapping {
		if p.Mapping == 0 {
			if p.Mapping, err = m.assessor.mapping(x); err != nil {
				return err
			}
		}
		m.met = p.Mapping < m.settings.Tolerance
	}
	if m.met || m.current.beats(m.result.Assessment) {
		m.result.Assessment = m.current
		copy(m.result.X, x)
	}
	m.watchForStall()
	if p.kind == "" {
		p.kind = KindGradient
	}
	m.record(Event{Kind: p.kind, Dim: len(x), Objective: m.current.Objective, Certificate: m.current.Certificate.Value, Length: p.Length, Reason: p.reason})
	return nil
}

// beats ranks by objective and, within rounding, by certificate.
func (a Assessment) beats(b Assessment) bool {
	if math.Abs(a.Objective-b.Objective) <= 100*rounding(b.Objective) {
		return a.Certificate.Value < b.Certificate.Value
	}
	return !(a.Objective > b.Objective)
}

// nearFloor is a certificate under which rounding is the likely cause of a lack of progress.
const nearFloor = 1e-8

func (m *monitor) watchForStall() {
	m.idleChecks++
	if f := m.current.Objective; !(f >= m.mark.Objective-100*rounding(f)) {
		m.mark.Objective, m.markedAt, m.idleChecks = f, m.done, 0
	}
	// Momentum makes F ripple for a long time between one low and a lower.
	if f := m.current.Objective; f-m.mark.Objective > 1e3*rounding(f) && m.mark.Certificate.Value > nearFloor {
		m.markedAt, m.idleChecks = m.done, 0
	}
	if c := m.current.Certificate; !(c.Value >= 0.99*m.mark.Certificate.Value) {
		m.mark.Certificate, m.markedAt, m.idleChecks = c, m.done, 0
	}
}

// verdict returns the Status to stop with, or nil.
func (m *monitor) verdict() error {
	// Momentum can leave the best point standing for long, so a stall far from
	// the rounding floor needs much more evidence.
	patience := 200
	if m.mark.Certificate.Value > nearFloor {
		patience = 5000
	}
	switch {
	case m.met:
		return Converged
	case m.done == m.result.Iterations && max(m.done, m.result.Tried) >= m.settings.MaxIterations:
		return IterationLimit
	case m.idleChecks > 30 && m.done-m.markedAt > max(patience, m.markedAt):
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
