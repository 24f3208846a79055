package pursuit

import (
	"context"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/smoothers"
)

// penalised is the problem with a lambda in place of E, as a level in x alone. It is solved
// on one support level, which keeps its point and its Gram matrix from lambda to lambda.
type penalised struct {
	*data
	lambda float64
	model  linear.Model

	support framework.Coarse
	solve   framework.Step
	xH      []float64

	// x is the last answer. The fit and the gradient are those at the point at.
	x, at, gradient []float64
	fit             linear.Fit

	// The progress at this lambda.
	lowest       float64
	cycles, idle int
}

func newPenalised(ctx context.Context, d *data, lambda float64) (*penalised, error) {
	n := len(d.lengths)
	p := &penalised{
		data: d, model: linear.Model{A: d.A, B: d.B, Weights: d.Weights, Loss: linear.Squares{}, Version: 1},
		x: make([]float64, n), xH: make([]float64, n), gradient: make([]float64, n),
	}
	p.setLambda(lambda)
	var err error
	p.support, err = levels.Support{}.Coarsen(ctx, p, operators.Support{}, 1)
	if err != nil {
		return nil, err
	}
	p.solve, err = smoothers.Auto{}.SolveOn(p.support.Level())
	return p, err
}

func (p *penalised) setLambda(lambda float64) {
	p.lambda, p.model.Term = lambda, p.term(lambda)
	p.lowest, p.cycles, p.idle = math.Inf(1), 0, 0
	if p.Errors { // Minimising over e leaves this loss.
		p.model.Loss, p.at = linear.Huber{Width: lambda}, nil
	}
}

func (p *penalised) Linear() *linear.Model { return &p.model }
func (p *penalised) Dim() int              { return len(p.x) }
func (p *penalised) Term() framework.Term  { return p.model.Term }

func (p *penalised) Eval(grad, x []float64) float64 {
	if !slices.Equal(x, p.at) {
		p.fit.At(&p.model, x)
		p.A.MulTransVec(p.gradient, p.fit.Slope)
		p.at = append(p.at[:0], x...)
	}
	copy(grad, p.gradient)
	return p.fit.Value
}

// cycle improves x on a new subset of the columns. It reports whether that is as
// far as x will get at this lambda.
func (p *penalised) cycle(ctx context.Context) (settled bool, err error) {
	const mostIdle, mostCycles = 2, 50
	if err := p.support.Center(ctx, p.xH, p.x); err != nil {
		return false, err
	}
	xH := p.xH[:p.support.Level().Dim()]
	if _, err := p.solve(ctx, xH); err != nil {
		return false, err
	}
	// The way from the origin is the answer itself, with its zeros exact.
	p.support.Lift(p.x, make([]float64, len(p.x)), xH)
	if p.isWidened() {
		return false, nil
	}
	p.cycles++
	p.idle++
	objective := p.Eval(nil, p.x) + p.Term().Value(p.x)
	if objective < p.lowest*(1-fewRoundings) {
		p.lowest, p.idle = objective, 0
	}
	return p.isOptimal() || p.idle >= mostIdle || p.cycles >= mostCycles, nil
}

// isWidened reports whether the support level is still on its way to the Huber loss.
func (p *penalised) isWidened() bool {
	loss, isSharp := p.support.Level().(linear.Described).Linear().Loss.(linear.Sharp)
	return isSharp && loss.Band() > p.lambda
}

// isOptimal reports whether every column meets its optimality condition at x.
func (p *penalised) isOptimal() bool {
	const share = 1e-9 // of its weight
	penalty, noise := p.model.Term.Near(p.x), epsilon*p.magnitude(p.x)
	for j, g := range p.gradient {
		scalar := penalty.At(j)
		if math.Abs(scalar.Violation(p.x[j], g)) > share*scalar.L1+noise*p.lengths[j] {
			return false
		}
	}
	return true
}

// lastChange returns the least lambda at which x is as optimal as at this one. That is
// less only while no penalised variable is in use.
func (p *penalised) lastChange() float64 {
	highest := 0.0
	if p.Errors {
		highest = linalg.MaxNorm(p.fit.Slope)
	}
	for j, g := range p.gradient {
		if factor := p.factor(j); factor > 0 {
			highest = max(highest, p.pull(-g)/factor)
		}
	}
	return min(highest, p.lambda)
}
