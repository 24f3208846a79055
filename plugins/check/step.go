package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
)

// Smoother checks that the steps of s lower f + g and never raise it. The
// levels are as for CoarseModel; the stock coarse levels under them are tried too.
func Smoother(ctx context.Context, s framework.Smoother, levels ...framework.Level) Report {
	return onLevels(ctx, "smoother", levels, func(p *probe) { p.steps(s.SmoothOn, stockModels) })
}

// CoarseSolver checks s as Smoother does.
func CoarseSolver(ctx context.Context, s framework.CoarseSolver, levels ...framework.Level) Report {
	return onLevels(ctx, "coarse solver", levels, func(p *probe) { p.steps(solving(s), stockModels) })
}

// binder sets a smoother or a solver up on a level.
type binder func(framework.Level) (pre, post framework.Step, err error)

func solving(s framework.CoarseSolver) binder {
	return func(l framework.Level) (pre, post framework.Step, err error) {
		pre, err = s.SolveOn(l)
		if pre == nil && err == nil {
			pre = func(context.Context, []float64) (int, error) { return 0, errors.New("SolveOn returned no step") }
		}
		return pre, nil, err
	}
}

// pairing is a coarse model with an operator.
type pairing struct {
	model framework.CoarseModel
	op    framework.TransferOperator
}

var stockModels = []pairing{
	{levels.Support{}, operators.Support{}}, {levels.Truncated{}, operators.FullWeighting{}}, {levels.Smoothed{}, operators.FullWeighting{}},
}

// steps tries a part on the level, and on the coarse levels of those models that accept it.
func (p *probe) steps(bind binder, models []pairing) {
	p.stepsFrom(bind, func() *probe { return p })
	for _, m := range models {
		if c := (&centered{fine: p}); !p.dead && c.setUp(m.model, m.op) == nil {
			// As in a solve, the part is set up before the model is centred.
			(&probe{suite: p.suite, level: c.coarse.Level()}).stepsFrom(bind, func() *probe {
				if c.center(p.points[0]) != nil || c.under.explore(c.start) != nil {
					return nil
				}
				return c.under
			})
		}
	}
}

// stepsFrom sets a part up, and runs it from the points of the probe that ready returns, if any.
func (p *probe) stepsFrom(bind binder, ready func() *probe) {
	var pre, post framework.Step
	if !p.run(setUp, func() (err error) { pre, post, err = bind(p.level); return refusal(err) }) {
		return
	}
	p.run("descent", func() error {
		p = ready()
		if p == nil || pre == nil && post == nil {
			return skip("there is no step to take")
		}
		return p.descent(pre, post)
	})
}

func (p *probe) descent(steps ...framework.Step) error {
	gained, room := false, false
	for _, x := range p.points {
		moved := slices.Clone(x)
		for _, step := range steps {
			if step == nil {
				continue
			}
			from := slices.Clone(moved)
			if _, err := step(p.ctx, moved); err != nil {
				return fmt.Errorf("the step failed: %w", err)
			}
			if err := p.noRise("the step", from, moved); err != nil {
				return err
			}
		}
		gained = gained || p.objective(moved) < p.objective(x)
		room = room || p.objective(p.descend(x, 1)) < p.objective(x)-p.noise(x)
	}
	if room && !gained {
		return errors.New("the step never lowers f + g, though a gradient step does; it must leave its answer in x")
	}
	return nil
}
