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
	kept   *linalg.Sparse // a column for each answer; nil unless the job keeps a path
	labels []string       // of the points of a path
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
	case framework.Unbounded, framework.NonConvex, framework.Infeasible:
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

// detailsOf returns details by name. Of two with one name, the later counts.
func detailsOf(list []problems.Detail) map[string]result.Detail {
	details := map[string]result.Detail{}
	for _, d := range list {
		details[d.Name] = result.Detail{Value: result.Number(d.Value), Text: d.Text}
	}
	return details
}

// add takes in one solved point, with the details of its stage and its answer.
func (o *Outcome) add(in *problems.Instance, r *framework.Result, s problems.Solved) {
	p := result.Point{
		Status: r.Status, Objective: result.Number(r.Objective), Iterations: r.Iterations,
		Details: detailsOf(slices.Concat(in.Details, s.Stage, s.Final)), Certificate: certificateOf(r),
	}
	switch {
	case in.Stages > 0:
		inAnswer, _ := slices.BinarySearch(s.Index, int32(cmp.Or(in.Layout.Size, in.Level.Dim())))
		p.Nonzeros = linalg.Nonzeros(s.Value[:inAnswer])
	case hasAnswer(r):
		p.Nonzeros = linalg.Nonzeros(o.last)
	}
	if in.Stages > 0 {
		o.Path = append(o.Path, p)
		label := fmt.Sprintf("point %d", len(o.Path))
		if len(s.Stage) > 0 {
			label = s.Stage[0].Name + "=" + cmp.Or(s.Stage[0].Text, fmt.Sprint(s.Stage[0].Value))
		}
		o.labels = append(o.labels, label)
	}
	p.Status, p.Iterations = o.Status, o.Iterations+r.Iterations
	o.Point = p
	if o.Status == "" || r.Status != framework.Converged {
		o.setStatus(r.Status, r.Cause)
	}
	o.Cycles += r.Tried
	o.Work += r.Work
	o.CoarseSteps = result.CoarseSteps{Tried: o.Cycles, Accepted: o.CoarseSteps.Accepted + r.Accepted}
	for i, l := range r.Levels {
		if i == len(o.Levels) {
			o.Levels = append(o.Levels, result.Level{})
		}
		sum := o.Levels[i]
		o.Levels[i] = result.Level{Dim: l.Dim, Visits: sum.Visits + l.Visits, Steps: sum.Steps + l.Steps, Seconds: sum.Seconds + l.Time.Seconds()}
	}
}
