package run

import (
	"context"
	"maps"
	"math"

	"github.com/magma-opt/magma/cmd/internal/checkpoint"
	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/problems"
)

// known returns what the checkpoint has of point k, or nil.
func (j Job) known(k int) *checkpoint.Point {
	if j.Checkpoint == nil {
		return nil
	}
	return j.Checkpoint.Point(k)
}

// keepBest returns what gives the checkpoint, if there is one, the best points of stage k.
func (j Job) keepBest(k int) func(x []float64) {
	if j.Checkpoint == nil {
		return nil
	}
	return func(x []float64) {
		if j.Checkpoint.IsDue() {
			index, value := nonzeros(x)
			j.Checkpoint.Keep(k, checkpoint.Point{Index: index, Value: value})
			j.Checkpoint.Save()
		}
	}
}

// keepAnswer gives the checkpoint the end of stage k. Of s, only a stage of a path has the non-zeros.
func (j Job) keepAnswer(k int, r *framework.Result, s problems.Solved) {
	p := checkpoint.Point{Index: s.Index, Value: s.Value}
	if r.X != nil {
		p.Index, p.Value = nonzeros(r.X)
	}
	if r.Status == framework.Converged && !j.Settings.StopOnMapping {
		p.Converged = &checkpoint.Converged{Objective: result.Number(r.Objective), Certificate: certificateOf(r), Stage: detailsOf(s.Stage)}
	}
	j.Checkpoint.Keep(k, p)
}

// resumePoint is solvePoint from the point that the checkpoint has. One that is finished is
// taken as it is, but for the last, whose solve then ends at its first assessment.
func (j Job) resumePoint(ctx context.Context, in *problems.Instance, k int, method framework.Method, settings framework.Settings, o *Outcome) ([]float64, error) {
	p := j.known(k)
	s := problems.Solved{Index: p.Index, Value: p.Value}
	settings.Start = make([]float64, in.Level.Dim())
	spread(settings.Start, &s)
	o.Resumed++
	if k >= in.Stages-1 || !j.isFinished(p) {
		return j.solvePoint(ctx, in, k, method, settings, o)
	}
	s.Stage = in.Stage(k)
	if !maps.EqualFunc(detailsOf(s.Stage), p.Converged.Stage, nearlyEqual) {
		return j.solvePoint(ctx, in, k, method, settings, o)
	}
	c := p.Converged.Certificate
	r := &framework.Result{Status: framework.Converged, X: settings.Start, SecondTest: math.NaN(), Tolerance: j.tolerance()}
	r.Objective, r.Certificate = float64(p.Converged.Objective), framework.Certificate{Kind: c.Kind, Value: float64(c.Value)}
	if c.SecondTest != nil {
		r.SecondTest = float64(*c.SecondTest)
	}
	return j.conclude(in, r, s, o)
}

// isFinished reports whether a point has met the stop that the job asks for.
func (j Job) isFinished(p *checkpoint.Point) bool {
	if p.Converged == nil || j.Settings.StopOnMapping {
		return false
	}
	c, tolerance := p.Converged.Certificate, result.Number(j.tolerance())
	return c.Value <= tolerance && (c.SecondTest == nil || *c.SecondTest <= tolerance)
}

// nearlyEqual allows for the rounding of another number of ranks.
func nearlyEqual(a, b result.Detail) bool {
	const rounding = 1e-10
	return a.Text == b.Text && math.Abs(float64(a.Value-b.Value)) <= rounding*math.Abs(float64(a.Value))
}
