package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/internal/part"
)

// Plugin starts a plugin, given its path, its name or the name of one part, and
// checks its parts through the protocol, so it may be in any language.
//
// The keys of set are parameters: "part.key", or a bare "key" of a problem. A
// built-in problem that is given none gets a small instance. Coarse models,
// smoothers and solvers are tried on each problem that the plugin serves or, if it
// serves none, on the built-in ones. The last check of each is the start of a solve.
// The error is for a plugin that cannot be started or a problem that cannot be loaded.
func Plugin(ctx context.Context, catalog *host.Catalog, nameOrPath string, set map[string]string) (Report, error) {
	in, err := catalog.Inspect(ctx, nameOrPath)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	r := &inspector{Inspection: in, ctx: ctx, catalog: catalog, set: set}
	if err := r.validate(); err != nil {
		return nil, err
	}
	err = withSamples(func(samples map[string]map[string]string) error {
		r.samples = samples
		for _, p := range in.Parts {
			if err := r.part(p); err != nil || r.ended {
				return err
			}
		}
		return nil
	})
	return r.report, cmp.Or(context.Cause(ctx), err)
}

type inspector struct {
	*host.Inspection
	ctx     context.Context
	catalog *host.Catalog
	set     map[string]string
	samples map[string]map[string]string
	report  Report
	ended   bool // the plugin has failed
}

// valuesFor returns the settings that are meant for p. A problem's need no prefix.
func valuesFor(p host.Part, set map[string]string) map[string]string {
	prefixes := []string{p.Name + ".", string(p.Kind) + "."}
	if p.Kind == host.Problem {
		prefixes = append(prefixes, "")
	}
	return part.Values(set, p.Params, prefixes...)
}

func (r *inspector) values(p host.Part) map[string]string { return valuesFor(p, r.set) }

func (r *inspector) validate() error {
	if len(r.Parts) == 0 {
		return errors.New("the plugin offers no part of its own")
	}
	parts := r.Parts
	if slices.ContainsFunc(parts, func(p host.Part) bool { return p.Kind != host.Problem && p.Kind != host.Operator }) {
		parts = slices.Concat(parts, r.Problems)
	}
	for _, setting := range slices.Sorted(maps.Keys(r.set)) {
		if !slices.ContainsFunc(parts, func(p host.Part) bool { return len(valuesFor(p, map[string]string{setting: ""})) > 0 }) {
			return fmt.Errorf("no part under test has the parameter %q (see magma plugin describe %s)", setting, r.Parts[0].Name)
		}
	}
	return nil
}

// level loads a problem, which ends the one before.
func (r *inspector) level(p host.Part) (framework.Level, error) {
	values := r.values(p)
	if len(values) == 0 {
		// A plugin's own problem may have the name of a built-in one, but not its parameters.
		values = part.Values(r.samples[part.Bare(p.Name)], p.Params, "")
	}
	if err := r.Load(r.ctx, p.Name, values); err != nil {
		return nil, fmt.Errorf("problem %s cannot be loaded: %w (give it parameters with --set KEY=VALUE)", p.Name, err)
	}
	instance, err := r.SetUp(r.ctx)
	if err != nil {
		return nil, fmt.Errorf("problem %s cannot be set up: %w", p.Name, err)
	}
	return instance.Level, nil
}

func (r *inspector) part(p host.Part) error {
	subject := fmt.Sprintf("%s %s", p.Kind, p.Name)
	switch p.Kind {
	case host.Problem:
		l, err := r.level(p)
		if err == nil {
			s := checkLevel(r.ctx, subject, l)
			r.trySolving(s, p)
			s.requireSolving()
			r.report, r.ended = append(r.report, s.finish()...), s.dead
		}
		return err
	case host.Operator:
		op, err := r.Operator(r.ctx, p.Name, r.values(p))
		if err == nil {
			r.report = append(r.report, checkOperator(r.ctx, subject, op)...)
		}
		return err
	case host.Method:
		r.report = append(r.report, Finding{subject, "method", Skipped, "a method is tested by magma compare"})
		return nil
	}
	return r.onProblems(newSuite(r.ctx, subject, nil), p)
}

// onProblems checks a part that works on levels: on the problems that were given
// parameters or, if none was, on all.
func (r *inspector) onProblems(s *suite, subject host.Part) error {
	problems := slices.DeleteFunc(slices.Clone(r.Problems), func(p host.Part) bool { return len(r.values(p)) == 0 })
	if len(problems) == 0 {
		// The levels of lasso-cv are those of lasso.
		problems = slices.DeleteFunc(slices.Clone(r.Problems), func(p host.Part) bool { return len(r.Problems) > 1 && part.Bare(p.Name) == "lasso-cv" })
	}
	if len(problems) == 0 {
		s.run(setUp, func() error {
			return errors.New("its plugin serves no problem for it to work on, and takes none from elsewhere; rebuild it with the SDK of this magma")
		})
	}
	for _, problem := range problems {
		l, err := r.level(problem)
		if err != nil {
			return err
		}
		checks, err := r.checks(subject)
		if err != nil {
			return err
		}
		before := slices.Clone(s.report)
		s.on(l, checks)
		if isTaken := len(s.report) > 1; isTaken {
			r.trySolving(s, subject)
		}
		for i, f := range s.report {
			if f.Outcome != Passed && (i >= len(before) || f != before[i]) {
				s.report[i].Message = "on " + problem.Name + ": " + f.Message
			}
		}
		r.ended = s.dead
		if s.dead {
			break
		}
	}
	s.requireSolving()
	r.report = append(r.report, s.finishPart()...)
	return nil
}

func (r *inspector) checks(subject host.Part) (func(*probe), error) {
	var bind binder
	var err error
	switch values := r.values(subject); subject.Kind {
	case host.CoarseModel:
		pairings, err := r.pairings(subject.Name, values)
		return func(p *probe) {
			for _, pair := range pairings {
				p.model(pair.model, pair.op)
			}
		}, err
	case host.Smoother:
		var s framework.Smoother
		bind = func(framework.Level) (pre, post framework.Step, err error) { return nil, nil, nil }
		s, err = r.Smoother(r.ctx, subject.Name, values)
		if s != nil {
			bind = s.SmoothOn
		}
	default:
		var s framework.CoarseSolver
		s, err = r.CoarseSolver(r.ctx, subject.Name, values)
		bind = solving(s)
	}
	var models []pairing
	for _, m := range slices.Concat(r.Parts, r.builtIn()) {
		if m.Kind == host.CoarseModel && err == nil {
			var more []pairing
			more, err = r.pairings(m.Name, r.values(m))
			models = append(models, more...)
		}
	}
	return func(p *probe) { p.steps(bind, models) }, err
}

// pairings returns a model with each operator: the plugin's, and the built-in ones.
func (r *inspector) pairings(name string, values map[string]string) (pairings []pairing, err error) {
	model, err := r.CoarseModel(r.ctx, name, values)
	for _, p := range slices.Concat(r.Parts, r.builtIn()) {
		if p.Kind == host.Operator && err == nil {
			pair := pairing{model: model}
			pair.op, err = r.Operator(r.ctx, p.Name, r.values(p))
			pairings = append(pairings, pair)
		}
	}
	return pairings, err
}

// builtIn returns the built-in parts, under names that no plugin's part can take.
func (r *inspector) builtIn() []host.Part {
	parts := r.catalog.BuiltIn()
	for i, p := range parts {
		if !p.Reserved() {
			parts[i].Name = part.Qualify(p.Name)
		}
	}
	return parts
}
