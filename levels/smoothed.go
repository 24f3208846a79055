package levels

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
)

// Smoothed is the coarse model of the MAGMA paper (Hovhannisyan, Parpas and
// Zafeiriou, arXiv 1509.05715, section 3.1). With F_mu = f + g_mu the smoothed
// fine objective, it is
//
//	F_H(x_H) = f_H(x_H) + g_H,mu(x_H) + <v, x_H>
//
// where v makes the gradient at the start, R x, equal to P' grad F_mu(x). By this
// first-order coherence, any x_H that lowers F_H gives a direction P (x_H - R x)
// along which F_mu falls.
//
// f_H and g_H come from a level that is a framework.Coarsener. Any other gets
// F_H(d) = F_mu(x + P d), which is coherent as it stands, and allows longer steps
// than the fine level but costs as much to evaluate. A term that is not
// framework.Smoothable is smoothed by its Moreau envelope.
type Smoothed struct {
	Mu float64 `param:"mu" help:"width of the smoothing of g (default: the width at which g is 1/64 as curved as f)"`
}

const (
	// The curvature of g_mu limits the coarse step length, so by default it is
	// kept this far under that of f.
	curvatureSlack = 64
	// Unless a depth is asked for, a hierarchy ends at this many variables, or at
	// this many generic levels, which are no cheaper than the finest.
	smallestSize, genericDepth = 8, 2
)

// Coarsen implements framework.CoarseModel.
func (m Smoothed) Coarsen(ctx context.Context, fine framework.Level, op framework.TransferOperator, depth int) (framework.Coarse, error) {
	uses := op.Uses()
	switch {
	case !(m.Mu >= 0) || math.IsInf(m.Mu, 0):
		return nil, fmt.Errorf("mu is %v; it must be positive", m.Mu)
	case uses.Scores:
		return nil, errors.New("the operator needs scores at the current point, and the smoothed model has none: it keeps one transfer for the whole solve")
	}
	above, under := fine.(*smoothedLevel)
	s := framework.StructureOf(fine, uses)
	if s.Size < 2 || under && depth == 0 && (s.Size <= smallestSize || above.generics >= genericDepth) {
		return nil, framework.ErrCoarsest
	}
	t, err := framework.BuildTransfer(ctx, op, s)
	if err != nil {
		return nil, err
	}
	if under && t.P.Cols == s.Size {
		return nil, framework.ErrCoarsest
	}
	if s.Size < fine.Dim() {
		t = balance(t)
	}
	if !under {
		above = newSmoothedLevel(fine, m.width(fine))
	}
	return newSmoothedCoarse(above, t)
}

// width returns mu for the finest level.
func (m Smoothed) width(l framework.Level) float64 {
	if m.Mu > 0 {
		return m.Mu
	}
	// The curvature of g_mu is stiffness/mu, plus a part that no width changes.
	g := smoothable(l)
	stiffness := g.Curvature(1) - g.Curvature(math.MaxFloat64)
	if mu := curvatureSlack * stiffness / cmp.Or(steepest(l), 1); mu > 1e-100 && mu < 1e100 {
		return mu
	}
	return 1
}

// steepest estimates the Lipschitz constant of l near the default start. Where f is
// undefined the estimate is NaN, which does no harm, since any width is sound.
func steepest(l framework.Level) float64 {
	if bound := framework.LipschitzOf(l); bound > 0 {
		return bound
	}
	x, grad, p, v := framework.NewVector(l), framework.NewVector(l), framework.NewVector(l), framework.NewVector(l)
	l.Term().Prox(x, x, 1)
	f := l.Eval(grad, x)
	reach := 1e-3 * cmp.Or(max(math.Abs(f)/cmp.Or(linalg.Norm(grad), 1), linalg.Norm(x)), 1)
	return linalg.PowerIteration(v, 4, rand.New(rand.NewPCG(1, 1)), func(v []float64) {
		l.Eval(v, floats.AddScaledTo(p, x, reach, v))
		floats.Sub(v, grad)
	}) / reach
}

// balance scales P so that its columns sum to 1 on average, as those of
// the paper's R' do. Coarse variables then weigh as much in f and g as the
// variables that are carried unchanged, and one step length suits both.
func balance(t *framework.Transfer) *framework.Transfer {
	p := *t.P
	p.Value = slices.Clone(p.Value)
	floats.Scale(float64(p.Cols)/cmp.Or(floats.Norm(p.Value, 1), 1), p.Value)
	// This Sigma keeps P R x near x.
	return &framework.Transfer{P: &p, Sigma: float64(p.Rows) / float64(p.Cols), Grid: t.Grid}
}

// smoothedCoarse is the model under one level.
type smoothedCoarse struct {
	fine, level *smoothedLevel
	transfer    *framework.Transfer
	generic     *subspace // the base of level, unless the fine level coarsened itself
	grad, work  []float64 // fine and coarse
}

func newSmoothedCoarse(fine *smoothedLevel, t *framework.Transfer) (framework.Coarse, error) {
	n := t.CoarseDim(fine.Dim())
	c := &smoothedCoarse{fine: fine, transfer: t, grad: framework.NewVector(fine.base), work: make([]float64, n)}
	base, err := framework.Level(nil), errors.ErrUnsupported
	if own, ok := fine.base.(framework.Coarsener); ok {
		base, err = own.Coarsen(t)
	}
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		c.generic = &subspace{fine: fine, transfer: t, center: make([]float64, fine.Dim()), x: framework.NewVector(fine.base), grad: c.grad}
		base = c.generic
	case err != nil:
		return nil, err
	case base == nil || base.Dim() != n:
		return nil, fmt.Errorf("the level's coarse version must have the transfer's %d variables", n)
	}
	c.level = newSmoothedLevel(base, fine.mu)
	c.level.transfer, c.level.start, c.level.startGrad = t, make([]float64, n), make([]float64, n)
	if c.generic != nil {
		c.level.generics = fine.generics + 1
	} else {
		c.level.v = make([]float64, n)
	}
	return c, nil
}

// Level implements framework.Coarse.
func (c *smoothedCoarse) Level() framework.Level { return c.level }

// Width implements framework.Smoothed.
func (c *smoothedCoarse) Width() float64 { return c.level.mu }

// Evaluations implements framework.Metered.
func (c *smoothedCoarse) Evaluations() int {
	if c.generic == nil {
		return 0
	}
	return c.generic.evaluations
}

// Center implements framework.Coarse.
func (c *smoothedCoarse) Center(_ context.Context, xH, x []float64) error {
	l := c.level
	l.centered, l.startValue = false, c.fine.Eval(c.grad, x)
	c.transfer.Adjoint(l.startGrad, c.grad)
	if linalg.Norm(l.startGrad) == 0 {
		return framework.Skip("skipped: the restricted gradient is zero")
	}
	if c.generic != nil {
		copy(c.generic.center, x)
	} else {
		c.transfer.Restrict(l.start, x)
		clear(l.v)
		l.startValue = l.Eval(c.work, l.start)
		floats.SubTo(l.v, l.startGrad, c.work)
		l.startValue += linalg.Dot(l.v, l.start)
	}
	if !linalg.IsFinite(l.startValue) {
		return framework.Skip("skipped: the restricted point is outside the domain of f")
	}
	l.centered = true
	copy(xH, l.start)
	return nil
}

// Lift implements framework.Coarse.
func (c *smoothedCoarse) Lift(d, _, xH []float64) {
	c.transfer.Prolong(d, floats.SubTo(c.work, xH, c.level.start))
}
