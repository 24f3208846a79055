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
	// The finest level is the problem's own, and any other was made by this model.
	smooth, isCoarse := fine.(*smoothedLevel)
	s := framework.StructureOf(fine, uses)
	isDeepEnough := isCoarse && depth == 0 && (s.Size <= smallestSize || smooth.generics >= genericDepth)
	if s.Size < 2 || isDeepEnough {
		return nil, framework.ErrCoarsest
	}
	t, err := framework.BuildTransfer(ctx, op, s)
	if err != nil {
		return nil, err
	}
	if isCoarse && t.P.Cols == s.Size {
		return nil, framework.ErrCoarsest
	}
	if s.Size < fine.Dim() {
		t = balance(t)
	}
	if !isCoarse {
		smooth = newSmoothedLevel(fine, m.width(fine))
	}
	return newSmoothedCoarse(smooth, t)
}

// width returns mu for the finest level.
func (m Smoothed) width(l framework.Level) float64 {
	const least, most = 1e-100, 1e100 // Between these, even its square is a normal number.
	if m.Mu > 0 {
		return m.Mu
	}
	// The curvature of g_mu is stiffness/mu, plus a part that no width changes.
	g := smoothable(l)
	stiffness := g.Curvature(1) - g.Curvature(math.MaxFloat64)
	mu := curvatureSlack * stiffness / cmp.Or(steepest(l), 1)
	if mu > least && mu < most {
		return mu
	}
	return 1
}

// steepest estimates the Lipschitz constant of l near the default start. Where f is
// undefined the estimate is NaN, which does no harm, since any width is sound.
func steepest(l framework.Level) float64 {
	const (
		powerSteps = 4    // The order of magnitude is enough.
		nearby     = 1e-3 // the length of a difference, as a share of the size of the problem
	)
	bound := framework.LipschitzOf(l)
	if bound > 0 {
		return bound
	}
	x := framework.NewVector(l)
	l.Term().Prox(x, x, 1)
	grad := framework.NewVector(l)
	f := l.Eval(grad, x)
	toZero := math.Abs(f) / cmp.Or(linalg.Norm(grad), 1) // the distance at which the tangent is 0
	size := cmp.Or(max(toZero, linalg.Norm(x)), 1)
	reach := nearby * size

	moved := framework.NewVector(l)
	changeOfGradient := func(v []float64) {
		floats.AddScaledTo(moved, x, reach, v)
		l.Eval(v, moved)
		floats.Sub(v, grad)
	}
	random := rand.New(rand.NewPCG(1, 1))
	return linalg.PowerIteration(framework.NewVector(l), powerSteps, random, changeOfGradient) / reach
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
