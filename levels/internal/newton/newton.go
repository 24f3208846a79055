package newton

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels/internal/hessian"
)

// New returns the model under fine, whose term is g.
func New(fine framework.Level, g terms.Separable, matrixFree bool) (framework.Coarse, error) {
	b := &base{
		fine:        fine,
		term:        g,
		differences: hessian.NewDifferences(fine),
		damping:     damping{share: firstDamping},
		x:           framework.NewVector(fine),
		grad:        framework.NewVector(fine),
		trial:       framework.NewVector(fine),
	}
	if matrixFree {
		return newFaceModel(b), nil
	}
	err := b.centerAtTypicalPoint()
	if err != nil || len(b.penalty.Groups) > 0 {
		return newFaceModel(b), nil
	}
	structure := framework.StructureOf(fine, framework.Uses{Graph: true})
	h, err := hessian.Find(b.differences, structure)
	switch {
	case err != nil:
		return nil, err
	case h == nil:
		return newFaceModel(b), nil
	}
	return newSparseModel(b, h, structure.Grid), nil
}

// base is what the two forms share: the centre, and the damping.
type base struct {
	fine        framework.Level
	term        terms.Separable
	differences *hessian.Differences
	damping     damping

	x, grad   []float64
	objective float64
	penalty   terms.Penalty
	centers   int
	length    float64 // of the first step, in its largest entry
	trial     []float64
}

// Evaluations implements framework.Metered.
func (b *base) Evaluations() int { return b.differences.Evaluations - b.centers }

// center evaluates the fine level at x, and judges the last step by it.
func (b *base) center(x []float64) error {
	taken := b.shareTaken(x)
	copy(b.x, x)
	b.centers++
	before := b.objective
	b.objective = b.differences.Eval(b.grad, b.x) + b.term.Value(b.x)
	b.damping.judge(taken, before-b.objective, b.objective)
	if !linalg.IsFinite(b.objective + linalg.MaxNorm(b.grad)) {
		return framework.Skip("skipped: f or its gradient is not finite")
	}
	b.penalty = b.term.Near(b.x)
	if b.length == 0 && linalg.MaxNorm(b.x) == 0 {
		b.length = b.firstLength()
	}
	b.differences.Center(b.x, b.grad, &b.penalty, b.length)
	return nil
}

// shareTaken returns how far x lies along the step that was last proposed.
func (b *base) shareTaken(x []float64) float64 {
	var along, square float64
	for j, from := range b.x {
		step := b.trial[j] - from
		along += step * (x[j] - from)
		square += step * step
	}
	return along / square
}

// firstLength returns the largest move of a gradient step, which gives a scale to x = 0.
func (b *base) firstLength() float64 {
	const evaluations = 3 // about what the step takes
	b.differences.Evaluations += evaluations
	step := framework.NewProxStep(b.fine)
	f := b.objective - b.term.Value(b.x)
	if _, _, err := step.Take(b.trial, nil, b.x, b.grad, f); err != nil {
		return 1
	}
	return cmp.Or(linalg.MaxNorm(b.trial), 1)
}

// centerAtTypicalPoint goes a little way from the default start in a random direction,
// since at a flat start many entries of a Hessian vanish that do not elsewhere. It
// fails if f is not finite there.
func (b *base) centerAtTypicalPoint() error {
	const share = 1e-3 // of the size of x
	x := make([]float64, len(b.x))
	b.term.Prox(x, x, math.SmallestNonzeroFloat32)
	if linalg.MaxNorm(x) == 0 { // A first centre then finds b.length, for a size.
		if err := b.center(x); err != nil {
			return err
		}
	}
	p := b.term.Near(x)
	random := rand.New(rand.NewPCG(1, 1))
	size := share * cmp.Or(linalg.MaxNorm(x), b.length)
	for j, v := range x {
		s := p.At(j)
		step := size * random.Float64()
		x[j] = s.Clamp(v + step)
		if x[j] == v {
			x[j] = s.Clamp(v - step)
		}
	}
	return b.center(x)
}

// propose sets d to the way to b.trial, where the model promises the given gain.
func (b *base) propose(d []float64, gain float64) {
	floats.SubTo(d, b.trial, b.x)
	b.damping.expect(gain)
}
