package faces

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/linear"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/internal/regression"
	"github.com/magma-opt/magma/smoothers"
)

// Options control one recognition. The zero value works.
type Options struct {
	// Lambda is the bucket problem's penalty. The default is 1e-6.
	Lambda float64
	// Settings are those of the solve.
	framework.Settings
	// AllPixels fits the whole probe, as the paper does, and looks for no occlusion first.
	AllPixels bool
}

// Match is what a probe was found to be.
type Match struct {
	// Ranking lists everyone, by rising residual. The first is the identity.
	Ranking []Candidate
	// Concentration is the sparsity concentration index: 1 if all the weight of
	// the coefficients is on one person, 0 if it is spread evenly. Strangers score low.
	Concentration float64
	// Probe is b, of unit norm; Coefficients is x, and Error is e.
	Probe, Coefficients, Error []float64
	// Solve has the status and the certificate. Short of convergence, the rest
	// describes the best point found.
	Solve *framework.Result
	// Hidden marks the pixels that were left out as occluded. There, e is all of b - Ax.
	Hidden []bool
	// Margin is the share of the runner-up's residual by which the identity's is less.
	Margin float64
}

// Ambiguous reports whether the runner-up is nearly as good as the identity.
func (m *Match) Ambiguous() bool {
	// Most wrong answers have less of a margin than this, and few right ones do.
	const narrow = 0.2
	return m.Margin < narrow
}

// Candidate is a person with |b - e - A x_person| over the pixels that are not hidden,
// where x_person keeps only that person's coefficients.
type Candidate struct {
	Person   string
	Residual float64
}

var onSupports = framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: smoothers.Auto{}}}

// Recognize names the person in an image of the gallery's size, given as grey
// values row by row, on any scale: see ReadProbe.
func (g *Gallery) Recognize(ctx context.Context, pixels []float64, o Options) (*Match, error) {
	m, _ := g.Images.Dims()
	norm := floats.Norm(pixels, 2)
	switch {
	case len(pixels) != m:
		return nil, fmt.Errorf("the probe has %d pixels and the gallery's images %d", len(pixels), m)
	case norm == 0:
		return nil, errors.New("the probe is all black")
	case !linalg.IsFinite(norm):
		return nil, errors.New("the probe has a pixel that is NaN or infinite")
	}
	match := &Match{Probe: floats.ScaleTo(make([]float64, m), 1/norm, pixels), Hidden: make([]bool, m)}
	var err error
	if !o.AllPixels && m >= fewestPixels {
		g.shrinking.Do(func() { g.thumbnails = newThumbnails(g) })
		match.Hidden, err = g.thumbnails.findHidden(ctx, match.Probe)
	}
	if err != nil {
		return nil, err
	}
	visible := weightsOf(match.Hidden)
	if err := g.split(ctx, match, visible, o); err != nil {
		return nil, err
	}
	g.rank(match, visible)
	return match, nil
}

// weightsOf returns 0 for each hidden pixel and 1 for the others, or nil if none is hidden.
func weightsOf(hidden []bool) []float64 {
	if !slices.Contains(hidden, true) {
		return nil
	}
	weights := make([]float64, len(hidden))
	for i, isHidden := range hidden {
		if !isHidden {
			weights[i] = 1
		}
	}
	return weights
}

// split solves the bucket problem on the visible pixels. It does so for x alone, under
// the Huber loss that is left when e is minimised out, where weights can leave rows out.
func (g *Gallery) split(ctx context.Context, m *Match, visible []float64, o Options) error {
	lambda, n := cmp.Or(o.Lambda, 1e-6), len(g.Person)
	if err := regression.CheckPenalty("lambda", lambda); err != nil {
		return err
	}
	level, err := linear.NewLevel(linear.Model{A: g.Images, B: m.Probe, Weights: visible, Loss: linear.Huber{Width: lambda}}, terms.L1{Lambda: lambda})
	if err != nil {
		return err
	}
	if len(o.Start) == n+len(m.Probe) {
		o.Start = o.Start[:n]
	}
	m.Solve, err = framework.Solve(ctx, level, onSupports, o.Settings)
	if err != nil {
		return err
	}
	e := floats.SubTo(make([]float64, len(m.Probe)), m.Probe, level.Fit(m.Solve.X).Z)
	for i, isHidden := range m.Hidden {
		if !isHidden {
			e[i] = terms.Shrink(e[i], lambda)
		}
	}
	m.Solve.X = append(m.Solve.X, e...)
	m.Coefficients, m.Error = m.Solve.X[:n], m.Solve.X[n:]
	return nil
}

// rank fills in the ranking, the margin and the concentration.
func (g *Gallery) rank(m *Match, visible []float64) {
	clean := floats.SubTo(make([]float64, len(m.Probe)), m.Probe, m.Error)
	own, part, heaviest := make([]float64, len(m.Coefficients)), make([]float64, len(clean)), 0.0
	for person, name := range g.People {
		for j, x := range m.Coefficients {
			own[j] = 0
			if g.Person[j] == person {
				own[j] = x
			}
		}
		g.Images.MulVec(part, own)
		floats.Sub(part, clean)
		m.Ranking = append(m.Ranking, Candidate{name, math.Sqrt(linear.WeightedDot(visible, part, part))})
		heaviest = max(heaviest, floats.Norm(own, 1))
	}
	slices.SortStableFunc(m.Ranking, func(a, b Candidate) int { return cmp.Compare(a.Residual, b.Residual) })
	if len(m.Ranking) > 1 && m.Ranking[1].Residual > 0 {
		m.Margin = 1 - m.Ranking[0].Residual/m.Ranking[1].Residual
	}
	if k, total := float64(len(g.People)), floats.Norm(m.Coefficients, 1); total > 0 {
		m.Concentration = min(max((k*heaviest/total-1)/(k-1), 0), 1)
	}
}
