package run

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/magma-opt/magma/cmd/internal/checkpoint"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/memory"
)

// Job is one solve of a loaded problem.
type Job struct {
	// Problem is the name that the result carries.
	Problem string
	Choice  host.Choice
	// Settings has no Start and no Recorder.
	Settings framework.Settings
	// TimeLimit, if positive, covers the set-up and all points of a path.
	TimeLimit time.Duration
	// Start, if not nil, makes the first point: see StartAt.
	Start func(*problems.Instance) ([]float64, error)
	// KeepPath keeps the answer at every point of a path, and not only the last.
	KeepPath bool
	// Follow, if not nil, returns the recorder, or nil, for point k of a path of
	// n, from 1. A plain solve is point 1 of 1. Its events' times include set-up.
	Follow func(k, n int) framework.Recorder
	// Observe, if not nil, is shown each point of a path that has an answer, in
	// order, by its non-zeros.
	Observe func(layout problems.Layout, index []int32, value []float64)
	// Operator, if not nil, takes the place of the one that Choice names.
	Operator *Operator
	// Checkpoint, if not nil, is resumed from and kept up to date. Its points come before Start.
	Checkpoint *checkpoint.File
}

// setUpGrace is how long set-up and the first assessment may outlast the time
// limit, so that even a very short limit ends with a point and its certificate.
const setUpGrace = 500 * time.Millisecond

// Solve runs the job. An error is the input's fault; whatever else goes wrong
// is the status of the outcome.
func (j Job) Solve(ctx context.Context, s *host.Session) (*Outcome, error) {
	method, choice, err := s.Method(ctx, j.Choice)
	if err != nil {
		return j.Failed(err)
	}
	o := j.outcome(choice)
	for _, p := range s.Plugins() {
		o.Plugins = append(o.Plugins, result.Plugin{Name: p.Name, Kind: string(p.Kind), PID: p.PID})
	}
	if j.Operator != nil {
		method = j.Operator.putIn(method, o)
	}
	solving, instanceLife := ctx, ctx
	if j.TimeLimit > 0 {
		var endSolving, endInstance context.CancelFunc
		solving, endSolving = context.WithTimeout(ctx, j.TimeLimit)
		instanceLife, endInstance = context.WithTimeout(ctx, min(j.TimeLimit, math.MaxInt64-setUpGrace)+setUpGrace)
		defer endSolving()
		defer endInstance()
	}
	began := time.Now()
	instance, err := s.SetUp(instanceLife)
	o.spend(began)
	if err == nil {
		err = makeRoom(instance.Level.Dim())
	}
	switch {
	case err != nil:
	case instance.Ahead != nil && instance.Stages == 0:
		err = j.solveAlone(instanceLife, solving, instance, o)
	default:
		err = j.solvePoints(solving, instance, method, o)
	}
	return o.end(err)
}

// Failed returns the outcome of a job that err kept from beginning, or err if
// that is the input's fault.
func (j Job) Failed(err error) (*Outcome, error) { return j.outcome(j.Choice).end(err) }

// solvePoints solves each point of a path from the one before. It goes on after
// a point that met its iteration limit or stalled.
func (j Job) solvePoints(ctx context.Context, in *problems.Instance, method framework.Method, o *Outcome) (err error) {
	settings, points := j.Settings, max(in.Stages, 1)
	if j.KeepPath && points > 1 {
		o.kept = &linalg.Sparse{Ptr: []int{0}}
	}
	if j.Start != nil {
		if settings.Start, err = j.Start(in); err != nil {
			return err
		}
	}
	if j.Checkpoint != nil {
		began := time.Now()
		err = j.Checkpoint.Begin(j.Problem, in)
		o.spend(began)
	}
	o.Names = in.Layout.Names
	for k := 0; k < points && err == nil; {
		settings.Recorder, settings.Improved = j.recorder(k+1, points, o.spent), j.keepBest(k)
		solve := j.solvePoint
		if j.known(k) != nil {
			solve = j.resumePoint
		}
		settings.Start, err = solve(ctx, in, k, method, settings, o)
		if settings.Start == nil {
			return err
		}
		j.Checkpoint.Save()
		k++
		if err == nil && in.Ahead != nil && j.leavesTheWayOpen() && j.known(k) == nil {
			k, err = j.solveAhead(ctx, in, k, settings.Start, o)
		}
	}
	return err
}

// solvePoint solves stage k. It returns the start of the next, or nil if the path ends here.
func (j Job) solvePoint(ctx context.Context, in *problems.Instance, k int, method framework.Method, settings framework.Settings, o *Outcome) ([]float64, error) {
	began := time.Now()
	var s problems.Solved
	if in.Stages > 0 {
		s.Stage = in.Stage(k)
	}
	r, err := framework.Solve(ctx, in.Level, method, settings)
	o.spend(began)
	if err != nil {
		return nil, err
	}
	return j.conclude(in, r, s, o)
}

// conclude finishes the point that a solve returned, and takes it. It returns the
// start of the next, or nil if a path ends here.
func (j Job) conclude(in *problems.Instance, r *framework.Result, s problems.Solved, o *Outcome) (next []float64, err error) {
	if in.Finish != nil && r.Status != framework.PluginFailure && hasAnswer(r) {
		s.Final, err = in.Finish(r.X)
	}
	if hasAnswer(r) {
		o.last = in.Layout.Answer(r.X)
	}
	if hasAnswer(r) && in.Stages > 0 {
		s.Index, s.Value = nonzeros(r.X)
	}
	if err := j.take(in, r, s, o); err != nil {
		return nil, err
	}
	if _, ends := framework.StatusOf(err); err != nil && !ends {
		o.Unfinished = err
		return nil, nil
	}
	if r.Status != framework.Converged && r.Status != framework.IterationLimit && r.Status != framework.Stalled {
		return nil, nil
	}
	return r.X, err
}

// take adds a point to the outcome. Of s, only a stage of a path has the non-zeros.
func (j Job) take(in *problems.Instance, r *framework.Result, s problems.Solved, o *Outcome) error {
	if j.Checkpoint != nil && hasAnswer(r) {
		j.keepAnswer(len(o.Path), r, s)
	}
	o.add(in, r, s)
	if j.Observe != nil && hasAnswer(r) {
		j.Observe(in.Layout, s.Index, s.Value)
	}
	if o.kept == nil || !hasAnswer(r) {
		return nil
	}
	return o.keep(in, s)
}

// makeRoom refuses a solve whose part in this process cannot fit, before any
// time is spent on it. What the problem takes in its own process is its concern.
func makeRoom(variables int) error {
	// Every method holds a few points and gradients, and the best point.
	const bytesPerVariable = 6 * 8
	return memory.Check(bytesPerVariable*float64(variables), fmt.Sprintf("a solve with %d variables", variables))
}

func (j Job) recorder(k, n int, spent time.Duration) framework.Recorder {
	if j.Follow == nil {
		return nil
	}
	r := j.Follow(k, n)
	if r == nil {
		return nil
	}
	return framework.RecorderFunc(func(e framework.Event) {
		e.Elapsed += spent
		r.Record(e)
	})
}

// Both returns a recorder that tells a, unless that is nil, and then b.
func Both(a framework.Recorder, b func(framework.Event)) framework.Recorder {
	return framework.RecorderFunc(func(e framework.Event) {
		if a != nil {
			a.Record(e)
		}
		b(e)
	})
}
