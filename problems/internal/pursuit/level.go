package pursuit

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems"
)

// Level is a Problem as a level. It can certify any point, but has no smooth part
// that a method could follow: Ahead solves it.
type Level struct {
	given   *data
	solver  *solver // on the given data, or on those with balanced rows
	started bool
}

// New returns the level of p.
func New(p Problem) (*Level, error) {
	const smallest = 1e-140 // whose square still has room for a rounding error
	if size := linalg.MaxNorm(p.B); size > 0 && size < smallest {
		return nil, errors.New("b is so small that its squares underflow; scale it up")
	}
	p.A = linalg.KeepColumns(p.A)
	given := measure(p)
	return &Level{given: given, solver: newSolver(given.balanced())}, nil
}

// Dim implements framework.Level.
func (l *Level) Dim() int { return len(l.solver.best.variables) }

// Eval implements framework.Level.
func (*Level) Eval(grad, _ []float64) float64 {
	clear(grad)
	return 0
}

// Term implements framework.Level.
func (l *Level) Term() framework.Term {
	if l.given.Errors {
		return terms.L1{Lambda: 1}
	}
	return l.given.term(1)
}

// Certify implements framework.Certifier, by the best bound so far.
func (l *Level) Certify(variables []float64) (framework.Assessment, error) {
	return l.assess(l.solver.at(variables)), nil
}

func (d *data) at(variables []float64) point {
	return d.judge(variables, d.residual(variables[:len(d.lengths)]))
}

func (l *Level) assess(p point) framework.Assessment {
	gap := l.solver.gap(p, l.solver.bound)
	return framework.Assessment{Objective: p.norm, Certificate: framework.Certificate{Kind: "relative-duality-gap", Value: gap}}
}

// Details returns the residual of a point, and the most that it may be.
func (l *Level) Details(variables []float64) []problems.Detail {
	return []problems.Detail{{Name: "residual", Value: l.given.at(variables).residual}, {Name: "residual_limit", Value: l.given.Residual}}
}

// Ahead is that of a problems.Instance without stages. It returns the origin at first,
// and then the best point after each cycle.
func (l *Level) Ahead(ctx context.Context, _ int, _ float64) ([]problems.Solved, error) {
	if l.solver.ending == framework.Stalled {
		return nil, nil
	}
	if l.started && l.solver.ending == "" {
		if err := l.solver.cycle(ctx); err != nil {
			return nil, err
		}
	}
	l.started = true
	if l.solver.ending == framework.Infeasible && l.solver.data != l.given {
		l.solver = newSolver(l.given) // The least residual is wanted under the given weights.
	}
	best := l.solver.best
	if l.solver.ending == framework.Infeasible {
		return []problems.Solved{l.infeasible(best.residual)}, nil
	}
	solved := problems.Solved{Assessment: l.assess(best)}
	for j, v := range best.variables {
		if v != 0 {
			solved.Index, solved.Value = append(solved.Index, int32(j)), append(solved.Value, v)
		}
	}
	return []problems.Solved{solved}, nil
}

func (l *Level) infeasible(least float64) problems.Solved {
	// The message rounds up, to a residual that can be met.
	lastDigit := math.Pow(10, math.Floor(math.Log10(least))-6)
	roundedUp := math.Ceil(least*(1-fewRoundings)/lastDigit) * lastDigit
	cause := fmt.Sprintf("--residual %v cannot be met: the least residual is %.7g", l.given.Residual, roundedUp)
	return problems.Solved{
		Assessment: l.assess(point{norm: math.Inf(1)}),
		Final: []problems.Detail{
			{Name: "cause", Text: cause}, {Name: "least_residual", Value: least}, {Name: "residual_limit", Value: l.given.Residual},
		},
	}
}
