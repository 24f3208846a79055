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
	"github.com/magma-opt/magma/levels"
	"github.com/magma-opt/magma/operators"
	"github.com/magma-opt/magma/problems/bucket"
	"github.com/magma-opt/magma/smoothers"
)

// Options control one recognition. The zero value works.
type Options struct {
	// Lambda is the bucket problem's penalty. The default is 1e-6.
	Lambda float64
	// Settings are those of the solve.
	framework.Settings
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
}

// Candidate is a person with |b - e - A x_person|, where x_person keeps only
// that person's coefficients.
type Candidate struct {
	Person   string
	Residual float64
}

// Recognize names the person in an image of the gallery's size, given as grey
// values row by row, on any scale: see ReadProbe.
func (g *Gallery) Recognize(ctx context.Context, pixels []float64, o Options) (*Match, error) {
	m, n := g.Images.Dims()
	norm := floats.Norm(pixels, 2)
	switch {
	case len(pixels) != m:
		return nil, fmt.Errorf("the probe has %d pixels and the gallery's images %d", len(pixels), m)
	case norm == 0:
		return nil, errors.New("the probe is all black")
	}
	b := floats.ScaleTo(make([]float64, m), 1/norm, pixels)
	level, err := bucket.New(g.Images, b, cmp.Or(o.Lambda, 1e-6))
	if err != nil {
		return nil, err
	}
	method := framework.MAGMA{Cycle: framework.Cycle{Model: levels.Support{}, Operator: operators.Support{}, Solver: smoothers.Auto{}}}
	solved, err := framework.Solve(ctx, level, method, o.Settings)
	if err != nil {
		return nil, err
	}
	match := &Match{Probe: b, Coefficients: solved.X[:n], Error: solved.X[n:], Solve: solved}
	g.rank(match)
	return match, nil
}

// rank fills in the ranking and the concentration.
func (g *Gallery) rank(m *Match) {
	clean := floats.SubTo(make([]float64, len(m.Probe)), m.Probe, m.Error)
	own, part, heaviest := make([]float64, len(m.Coefficients)), make([]float64, len(clean)), 0.0
	for person, name := range g.People {
		for j, x := range m.Coefficients {
			if own[j] = 0; g.Person[j] == person {
				own[j] = x
			}
		}
		g.Images.MulVec(part, own)
		floats.Sub(part, clean)
		m.Ranking = append(m.Ranking, Candidate{name, math.Sqrt(floats.Dot(part, part))})
		heaviest = max(heaviest, floats.Norm(own, 1))
	}
	slices.SortStableFunc(m.Ranking, func(a, b Candidate) int { return cmp.Compare(a.Residual, b.Residual) })
	if k, total := float64(len(g.People)), floats.Norm(m.Coefficients, 1); total > 0 {
		m.Concentration = min(max((k*heaviest/total-1)/(k-1), 0), 1)
	}
}
