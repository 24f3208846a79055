package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/plugins/internal/contract"
	"github.com/magma-opt/magma/problems"
)

// Problem loads p with the parameters that it holds, and checks its level.
func Problem(ctx context.Context, p problems.Problem) Report {
	s := newSuite(ctx, "problem", nil)
	var l framework.Level
	if !s.run("load", func() (err error) { l, err = load(ctx, p); return err }) {
		return s.report
	}
	s = checkLevel(ctx, "problem", l)
	s.record(contract.Methods(p, l))
	return s.finish()
}

func load(ctx context.Context, p problems.Problem) (framework.Level, error) {
	data, err := p.Load(ctx)
	if err != nil {
		return nil, err
	}
	instance, err := data.SetUp(ctx)
	if err != nil {
		return nil, err
	}
	return instance.Level, nil
}

// Level checks f, g, and whatever else l offers: a Lipschitz bound, a
// certificate, a line search, a coarse version of itself.
func Level(ctx context.Context, l framework.Level) Report {
	return checkLevel(ctx, "level", l).finish()
}

func checkLevel(ctx context.Context, subject string, l framework.Level) *suite {
	p := &probe{suite: newSuite(ctx, subject, l), level: l}
	if p.smoothPart("", nil) {
		p.run("adjointness", p.adjointness)
		if p.run("convexity of g", p.termConvexity) {
			p.run("prox", p.proxOptimality)
		}
		p.run("smoothing", p.smoothing)
		if g, ok := l.Term().(framework.Mirrored); ok {
			p.run("mirror step", func() error { return p.mirrorSteps(g) })
		}
		p.contracts()
		p.run("certificate", p.certificate)
		p.run("line search", p.search)
		p.coarsened()
	}
	return p.suite
}

// smoothPart checks f around start, and reports whether it can be evaluated at all.
func (p *probe) smoothPart(prefix string, start []float64) bool {
	if !p.run(prefix+"evaluation", func() error {
		if err := p.explore(start); err != nil {
			return err
		}
		return p.evaluation()
	}) {
		return false
	}
	right := p.run(prefix+"gradient", func() error {
		return p.differences(p.eval, p.points, "Eval must set grad to the derivative of the value that it returns: look for a lost factor, sign or term")
	})
	p.run(prefix+"convexity", p.convexity)
	if right {
		p.run(prefix+"Lipschitz bound", p.lipschitz)
	}
	if right && framework.IsQuadratic(p.level) {
		p.run(prefix+"quadratic", p.bend)
	}
	return true
}

// contracts reports on the optional methods, and on the loss, the matrix and the separable
// term if the level has them.
func (p *probe) contracts() {
	var findings []contract.Finding
	p.run("contracts", func() (err error) {
		findings, err = p.findings(slices.Clone(p.points[len(p.points)-1]))
		if err == nil && !slices.ContainsFunc(findings, isAboutSeams) {
			return skip("the level is no linear model, and has no separable term of its own")
		}
		return err
	})
	for _, f := range findings {
		p.record(f)
	}
}

func isAboutSeams(f contract.Finding) bool { return f.Name != contract.OptionalMethods }

// findings asks the level's own process, and checks here the seams that that does not.
func (p *probe) findings(x []float64) ([]contract.Finding, error) {
	remote, isRemote := p.level.(contract.Remote)
	if !isRemote {
		return append(contract.Check(p.level, x), contract.Methods(nil, p.level)), nil
	}
	findings, err := remote.Contracts(x)
	if err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return nil, err
	}
	if !slices.ContainsFunc(findings, isAboutSeams) {
		findings = append(contract.Check(p.level, x), findings...)
	}
	return findings, nil
}

// record makes a check of a contract's finding.
func (s *suite) record(f contract.Finding) {
	s.run(f.Name, func() error {
		if f.Fault == "" {
			return nil
		}
		return errors.New(f.Fault)
	})
}

func (p *probe) certificate() error {
	const none = skip("the level has none, so the gradient mapping judges a solve")
	c, ok := p.level.(framework.Certifier)
	if !ok {
		return none
	}
	best := math.Inf(1)
	for _, x := range p.points {
		best = min(best, p.objective(x))
	}
	for _, x := range p.points {
		lent, returned := p.lend("Certify", "x", x)
		a, err := c.Certify(lent)
		returned()
		f, g := p.f(x), p.g(x)
		switch noise := p.noise(x) + slack*math.Abs(g); {
		case errors.Is(err, errors.ErrUnsupported):
			return none
		case err != nil:
			return fmt.Errorf("the level's Certify failed at a feasible point: %w", err)
		case !finite(g):
		case !(math.Abs(a.Objective-f-g) <= noise):
			return fmt.Errorf("the objective from Certify is %.9g, but f + g is %.9g; it must be their sum", a.Objective, f+g)
		case !(a.Certificate.Value >= 0) || a.Certificate.Value == 0 && f+g > best+1e3*noise:
			return fmt.Errorf("the certificate is %v at a point that is not optimal; it must be positive there, or the solve stops at once", a.Certificate.Value)
		}
	}
	return nil
}

func (p *probe) search() error {
	const none = skip("the level has none, so backtracking is used")
	own, ok := p.level.(framework.Searcher)
	if !ok {
		return none
	}
	for _, x := range p.points {
		// A search may rely on its coarse model for a direction that descends.
		target := p.descend(x, 1)
		d, returned := p.lend("Search", "d", minus(target, x))
		moved := slices.Clone(x)
		_, err := own.Search(moved, d)
		returned()
		if errors.Is(err, errors.ErrUnsupported) {
			return none
		}
		if err == nil {
			err = p.noRise("Search", x, moved)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// descend returns a point no worse than x, by proximal gradient steps.
func (p *probe) descend(x []float64, steps int) []float64 {
	for step := p.scale / norm(p.gradient(x)); steps > 0 && finite(step); steps-- {
		before, grad := p.objective(x), p.gradient(x)
		for range 30 {
			if next := p.prox(along(x, -step, grad), step); p.objective(next) <= before {
				x = next
				break
			}
			step /= 2
		}
	}
	return x
}

func (p *probe) noRise(callee string, from, to []float64) error {
	if before, after := p.objective(from), p.objective(to); !(after <= before+p.noise(from)+slack*math.Abs(before)) {
		return fmt.Errorf("%s raised f + g from %.9g to %.9g; it must shorten its step, or leave x as it was", callee, before, after)
	}
	return nil
}

// coarsened checks the level that a framework.Coarsener makes of itself.
func (p *probe) coarsened() {
	own, ok := p.level.(framework.Coarsener)
	var under framework.Level
	if ok && p.run("coarse level", func() error {
		t, err := framework.BuildTransfer(p.ctx, operators.FullWeighting{}, framework.StructureOf(p.level, framework.Uses{}))
		if err == nil {
			under, err = own.Coarsen(t)
		}
		if err != nil {
			return refusal(err)
		}
		if n := t.CoarseDim(p.level.Dim()); under == nil || under.Dim() != n {
			return fmt.Errorf("the level from Coarsen must have the transfer's %d variables", n)
		}
		return nil
	}) {
		(&probe{suite: p.suite, level: under}).smoothPart("coarse ", nil)
	}
}

// refusal turns the error with which a part declines its input into a skip.
func refusal(err error) error {
	if _, ends := framework.StatusOf(err); ends || err == nil {
		return err
	}
	if errors.Is(err, errors.ErrUnsupported) {
		return skip("not offered")
	}
	return skip(err.Error())
}
