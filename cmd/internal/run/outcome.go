package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

// Outcome is a result with its answers. The caller fills in the seconds other
// than those of the solve.
type Outcome struct {
	result.Run
	// Names labels the entries of an answer, or is nil.
	Names []string
	// Unfinished is the problem's error in writing files of its own.
	Unfinished error

	last   []float64
	kept   *answers // nil unless the job keeps a path
	labels []string // of the points of a path
	spent  time.Duration
}

func (j Job) outcome(c host.Choice) *Outcome {
	unknown := result.Number(math.NaN())
	o := &Outcome{Run: result.Run{
		Problem: j.Problem, Method: c.Method, Stop: result.StopCertificate,
		Parts: result.Parts{Operator: c.Operator, CoarseModel: c.Model, Smoother: c.Smoother, CoarseSolver: c.Solver},
		Point: result.Point{
			Objective: unknown, Details: map[string]result.Detail{},
			Certificate: result.Certificate{Value: unknown, Tolerance: result.Number(j.Settings.Tolerance)},
		},
		Levels: []result.Level{}, Plugins: []result.Plugin{},
	}}
	if j.Settings.StopOnMapping {
		o.Stop = result.StopMapping
	}
	return o
}

func (o *Outcome) spend(since time.Time) {
	o.spent += time.Since(since)
	o.Seconds.Solve = o.spent.Seconds()
}

// end makes err the status, or returns it if it stands for none.
func (o *Outcome) end(err error) (*Outcome, error) {
	status, ends := framework.StatusOf(err)
	switch {
	case ends:
		o.setStatus(status, err)
	case err != nil:
		return nil, err
	}
	return o, nil
}

func (o *Outcome) setStatus(s framework.Status, cause error) {
	o.Status, o.Cause = s, ""
	switch {
	case cause == nil || s == framework.Interrupted:
	case s == framework.TimeLimit:
		// The context's own words only repeat the status, but what follows
		// them names a plugin that did not answer.
		_, o.Cause, _ = strings.Cut(cause.Error(), context.DeadlineExceeded.Error()+": ")
	default:
		o.Cause = strings.TrimPrefix(cause.Error(), string(s)+": ")
	}
}

// hasAnswer reports whether the point that a solve returned means anything.
func hasAnswer(r *framework.Result) bool {
	switch r.Status {
	case framework.Unbounded, framework.NonConvex:
		return false
	case framework.NumericalFailure:
		return !math.IsNaN(r.Objective)
	}
	return true
}

func certificateOf(r *framework.Result) result.Certificate {
	c := result.Certificate{
		Kind: r.Certificate.Kind, Value: result.Number(r.Certificate.Value), Tolerance: result.Number(r.Tolerance), Proof: r.Certificate.IsProof(),
	}
	if !math.IsNaN(r.SecondTest) {
		c.SecondTest = new(result.Number(r.SecondTest))
	}
	return c
}

// add takes in one solved point, with the details of its stage and its answer.
func (o *Outcome) add(in *problems.Instance, r *framework.Result, stage, final []problems.Detail) {
	p := result.Point{
		Status: r.Status, Objective: result.Number(r.Objective), Iterations: r.Iterations, Details: map[string]result.Detail{},
		Certificate: certificateOf(r),
	}
	for _, d := range slices.Concat(in.Details, stage, final) {
		p.Details[d.Name] = result.Detail{Value: result.Number(d.Value), Text: d.Text}
	}
	if hasAnswer(r) {
		o.last = in.Layout.Answer(r.X)
		p.Nonzeros = linalg.Nonzeros(o.last)
		if o.kept != nil {
			o.kept.add(o.last)
		}
	}
	if in.Stages > 0 {
		o.Path = append(o.Path, p)
		label := fmt.Sprintf("point %d", len(o.Path))
		if len(stage) > 0 {
			label = stage[0].Name + "=" + cmp.Or(stage[0].Text, fmt.Sprint(stage[0].Value))
		}
		o.labels = append(o.labels, label)
	}
	p.Status, p.Iterations = o.Status, o.Iterations+r.Iterations
	if o.Point = p; o.Status == "" || r.Status != framework.Converged {
		o.setStatus(r.Status, r.Cause)
	}
	o.Cycles += r.Tried
	o.CoarseSteps = result.CoarseSteps{Tried: o.Cycles, Accepted: o.CoarseSteps.Accepted + r.Accepted}
	for i, l := range r.Levels {
		if i == len(o.Levels) {
			o.Levels = append(o.Levels, result.Level{})
		}
		sum := o.Levels[i]
		o.Levels[i] = result.Level{Dim: l.Dim, Visits: sum.Visits + l.Visits, Steps: sum.Steps + l.Steps, Seconds: sum.Seconds + l.Time.Seconds()}
	}
}

// Answer returns the answer at the last point that was reached, in the user's
// units. It is nil if the problem has no solution or the solve never began.
func (o *Outcome) Answer() []float64 { return o.last }

// Write saves the answers, of which there must be one at least, as the columns
// of a matrix. For a path, the job must have had KeepPath set.
func (o *Outcome) Write(path string) error {
	data, cols := o.last, 1
	if o.kept != nil {
		data, cols = o.kept.matrix()
	}
	return files.WriteMatrix(path, len(o.last), cols, data, o.Names, o.labels[:min(cols, len(o.labels))])
}
