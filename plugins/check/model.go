package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/plugins/internal/contract"
)

// CoarseModel checks m with the operator op on the given levels or, without
// any, on small instances of lasso, bucket and boxqp. It may refuse some, but not all.
func CoarseModel(ctx context.Context, m framework.CoarseModel, op framework.TransferOperator, levels ...framework.Level) Report {
	return onLevels(ctx, "coarse model", levels, func(p *probe) { p.model(m, op) })
}

// onLevels makes one report of the checks of a part on several levels.
func onLevels(ctx context.Context, subject string, levels []framework.Level, checks func(*probe)) Report {
	s := newSuite(ctx, subject, nil)
	if len(levels) == 0 && !s.run("samples", func() (err error) { levels, err = sampleLevels(); return err }) {
		return s.report
	}
	s.report = nil
	for _, l := range levels {
		s.on(l, checks)
	}
	return s.finishPart()
}

// on runs checks on a level.
func (s *suite) on(l framework.Level, checks func(*probe)) {
	p := &probe{suite: s, level: l}
	s.remote, _ = l.(framework.Remote)
	if err := s.attempt(func() error { return p.explore(nil) }); err != nil {
		s.dead = false
		s.run(setUp, func() error { return fmt.Errorf("the problem is at fault: %w", err) })
		return
	}
	checks(p)
}

// setUp is the first check of a part that works on a level.
const setUp = "set-up"

// finishPart fails a part of which nothing could be checked.
func (s *suite) finishPart() Report {
	if len(s.report) == 1 && s.report[0].Outcome == Skipped {
		s.report[0].Outcome = Failed
		s.report[0].Message = "it refuses every problem at hand (" + s.report[0].Message + "); check it on one that it accepts"
		return s.report
	}
	return s.finish()
}

// model centres a model at the start, at random points and nearer the solution,
// one after another as a solve does.
func (p *probe) model(m framework.CoarseModel, op framework.TransferOperator) {
	c := &centered{fine: p, worst: math.Inf(-1)}
	if !p.run(setUp, func() (err error) { return c.setUp(m, op) }) {
		return
	}
	p.run(contract.OptionalMethods, c.methods)
	for _, x := range append(slices.Clone(p.points[:min(3, len(p.points))]), p.descend(p.points[0], 20)) {
		if !p.run("centre", func() error { return c.center(x) }) {
			continue
		}
		if c.under.smoothPart("coarse ", c.start) {
			p.run("coherence", c.coherence)
		}
	}
}

// centered is a coarse model at a fine point.
type centered struct {
	fine, under *probe
	coarse      framework.Coarse
	size        int // of the coarse level at set-up
	x, start    []float64
	worst       float64 // the highest f + g at any centre so far
}

func (c *centered) setUp(m framework.CoarseModel, op framework.TransferOperator) (err error) {
	if c.coarse, err = m.Coarsen(c.fine.ctx, c.fine.level, op, 1); err != nil {
		return refusal(err)
	}
	if c.coarse == nil || c.coarse.Level() == nil {
		return errors.New("the model's Coarsen returned neither a coarse level nor an error; to end the hierarchy, return framework.ErrCoarsest")
	}
	c.size = c.coarse.Level().Dim()
	return nil
}

func (c *centered) methods() error {
	remote, isRemote := c.coarse.(contract.Remote)
	if !isRemote {
		c.fine.record(contract.CoarseMethods(c.coarse))
		return nil
	}
	findings, err := remote.Contracts(nil)
	for _, f := range findings {
		c.fine.record(f)
	}
	return refusal(err)
}

func (c *centered) center(x []float64) error {
	c.worst = max(c.worst, c.fine.objective(x))
	xH := unset(c.size)
	lent, returned := c.fine.lend("Center", "x", x)
	err := c.coarse.Center(c.fine.ctx, xH, lent)
	returned()
	if reason, ok := errors.AsType[framework.Skip](err); ok {
		return skip("the model declines every point: " + reason)
	} else if err != nil {
		return fmt.Errorf("the model's Center failed: %w; to decline a point, return a framework.Skip", err)
	}
	n := c.coarse.Level().Dim()
	if n < 1 || n > c.size {
		return fmt.Errorf("the coarse level has %d variables after Center; it must keep from 1 to the %d of its set-up", n, c.size)
	}
	c.x, c.start, c.under = x, xH[:n], &probe{suite: c.fine.suite, level: c.coarse.Level()}
	if i := firstNonFinite(c.start); i >= 0 {
		return fmt.Errorf("xH[%d] is %v after Center; it must set the whole start, since xH holds the last answer", i, xH[i])
	}
	if i := firstNonFinite(c.lift(c.start)); i >= 0 {
		return fmt.Errorf("d[%d] is not finite after Lift; it must set all of d, since d holds the last direction", i)
	}
	return nil
}

func (c *centered) lift(xH []float64) []float64 {
	x, xReturned := c.fine.lend("Lift", "x", c.x)
	defer xReturned()
	xH, returned := c.fine.lend("Lift", "xH", xH)
	defer returned()
	d := unset(len(x))
	c.coarse.Lift(d, x, xH)
	return d
}

// coherence tests that the coarse level slopes at its start as the fine level
// does along the lifted directions, up to one positive factor. The slopes may be
// those of f, of f + g or, for a framework.Smoothed model, of f + g_mu.
func (c *centered) coherence() error {
	fine, under := c.fine, c.under
	offset := c.lift(c.start)
	base := along(c.x, 1, offset)
	// A model may keep a point of its own, but it has no use for one worse than all it was given.
	own := norm(offset) > slack*norm(c.x)
	if own && fine.objective(base) > c.worst+fine.noise(base) {
		return errors.New("the coarse start lifts to a move that raises f + g; Lift must give the direction from x, such as P (xH - start), and not the new point")
	}
	grad, coarseGrad := fine.gradient(base), under.gradient(c.start)
	if s, ok := c.coarse.(framework.Smoothed); ok && s.Width() > 0 {
		fine.addSmoothed(grad, base, s.Width())
	}
	defer c.lift(c.start) // Lift may move that point, so put it back.
	var above, below []float64
	// A long step may cross a kink of g or of Lift, and a short one drown in rounding.
	for _, h := range []float64{under.scale / 1e8, under.scale / 1e6, under.scale / 1e4, under.scale / 1e2} {
		var wholeAbove, wholeBelow []float64
		floor := 0.0
		above, below = nil, nil
		for range 8 {
			moved := along(c.start, h, fine.direction(len(c.start)))
			if math.IsInf(under.g(moved), 1) {
				under.level.Term().Prox(moved, moved, math.SmallestNonzeroFloat32)
			}
			d := minus(c.lift(moved), offset)
			a, b := linalg.Dot(grad, d), linalg.Dot(coarseGrad, minus(moved, c.start))
			above, below, floor = append(above, a/h), append(below, b/h), floor+1e-7*absDot(grad, d)/h
			wholeAbove, wholeBelow = append(wholeAbove, (a+fine.g(along(base, 1, d))-fine.g(base))/h), append(wholeBelow, (b+under.g(moved)-under.g(c.start))/h)
		}
		if parallel(above, below, floor) || parallel(wholeAbove, wholeBelow, floor) {
			return nil
		}
	}
	if own {
		return skip("the model follows a point and a loss of its own, so it has no slope to share with the fine level")
	}
	return fmt.Errorf("along two coarse directions the coarse level has the slopes %.6g and %.6g, but along their lifts the fine level has %.6g and %.6g; "+
		"in Center, add <v, xH> to the coarse f with v = P' grad f(x) - grad f_H(start), and let Lift apply the same P",
		below[0], below[1], above[0], above[1])
}

// parallel reports whether a is a positive multiple of b, or is lost under floor.
func parallel(a, b []float64, floor float64) bool {
	if norm(a) <= floor && norm(b) <= floor {
		return true
	}
	return norm(a) > 0 && norm(minus(unit(a), unit(b))) <= math.Min(0.1, 1e-4+floor/norm(a))
}

// addSmoothed adds the gradient of g_mu: the term's own, or else its Moreau envelope.
func (p *probe) addSmoothed(grad, x []float64, mu float64) {
	if g, ok := p.level.Term().(framework.Smoothable); ok && g.Curvature(1) > 0 {
		g.Smoothed(grad, x, mu)
		return
	}
	linalg.Axpy(grad, 1/mu, minus(x, p.prox(x, mu)))
}
