package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
)

// solveCheck is the last check of a part: that it runs as "magma solve" would run it.
const solveCheck = "solve"

// trialIterations reach every call of a cycle, and of the step after it.
const trialIterations = 3

// solve begins a solve of the loaded problem with the subject in it. It tries the default
// partners and then each other one, and is a skip if all refuse to begin.
func (r *inspector) solve(subject host.Part) error {
	var first error
	for _, choice := range r.choicesWith(subject) {
		err := r.begin(choice)
		if _, isRefusal := errors.AsType[skip](err); !isRefusal {
			return err
		}
		if first == nil {
			first = err
		}
	}
	return first
}

func (r *inspector) choicesWith(subject host.Part) []host.Choice {
	own := host.Choice{Set: map[string]string{}}
	partner := host.CoarseModel
	switch subject.Kind {
	case host.Problem:
		return []host.Choice{{}}
	case host.CoarseModel:
		own.Model, partner = subject.Name, host.Operator
	case host.Smoother:
		own.Smoother = subject.Name
	default:
		own.Solver = subject.Name
	}
	for key, value := range r.values(subject) {
		own.Set[string(subject.Kind)+"."+key] = value
	}
	choices := []host.Choice{own}
	for _, p := range slices.Concat(r.Parts, r.builtIn()) {
		choice := own
		switch {
		case p.Kind != partner:
			continue
		case partner == host.Operator:
			choice.Operator = p.Name
		default:
			choice.Model = p.Name
		}
		choices = append(choices, choice)
	}
	return choices
}

func (r *inspector) begin(choice host.Choice) error {
	method, _, err := r.Method(r.ctx, choice)
	if err != nil {
		return refusal(err)
	}
	instance, err := r.SetUp(r.ctx)
	if err != nil {
		return err
	}
	result, err := framework.Solve(r.ctx, instance.Level, method, framework.Settings{MaxIterations: trialIterations})
	switch {
	case err != nil:
		return refusal(err)
	case result.Status == framework.PluginFailure || result.Status == framework.NumericalFailure:
		return fmt.Errorf("a solve ends at once: %w", result.Cause)
	}
	return nil
}

// trySolving adds the check to a suite, unless that has found a fault already.
func (r *inspector) trySolving(s *suite, subject host.Part) {
	if s.report.Err() == nil {
		s.remote = nil // A solve makes its own instance.
		s.run(solveCheck, func() error { return r.solve(subject) })
	}
}

// requireSolving fails a part that passed its checks, and that no solve would take.
func (s *suite) requireSolving() {
	i := slices.IndexFunc(s.report, func(f Finding) bool { return f.Check == solveCheck })
	if i >= 0 && s.report[i].Outcome == Skipped {
		s.report[i].Outcome = Failed
		s.report[i].Message = "no solve can begin with it: " + s.report[i].Message
	}
}
