// A problem is known by what it computes at a few fixed points, and not by its flags or
// its files. So a checkpoint serves any plugin's problem, and outlasts a move of the data
// or a change in the number of ranks.

package checkpoint

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/cmd/internal/result"
	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems"
)

type identity struct {
	Name      string `json:"name"`
	Variables int    `json:"variables"`
	Points    int    `json:"points"`
	// Smooth has measures of f and of the scales of the answer, and Term those of g.
	Smooth []measure `json:"smooth"`
	Term   []measure `json:"term"`
}

// measure is a sum, with that of the magnitudes of its terms, which its rounding error depends on.
type measure struct {
	Value result.Number `json:"value"`
	Size  result.Number `json:"size"`
}

func single(v float64) measure { return measure{result.Number(v), result.Number(math.Abs(v))} }

// mix returns a measure of a vector, given a factor for each entry.
func mix(v, factors []float64) measure {
	return measure{result.Number(linalg.Dot(v, factors)), result.Number(floats.Norm(v, 1))}
}

func (m measure) agrees(other measure) bool {
	// Sums in another order, or by another processor, differ by far less than this share.
	const rounding = 1e-10
	a, b := float64(m.Value), float64(other.Value)
	if !linalg.IsFinite(a) || !linalg.IsFinite(b) {
		return linalg.IsFinite(a) == linalg.IsFinite(b)
	}
	return math.Abs(a-b) <= rounding*float64(m.Size)
}

// identify costs about three evaluations of the level.
func identify(name string, in *problems.Instance) (identity, error) {
	l, n := in.Level, in.Level.Dim()
	id := identity{Name: name, Variables: n, Points: max(in.Stages, 1)}
	random, factors := rand.NewPCG(1, 1), make([]float64, n)
	for j := range factors {
		factors[j] = float64(int64(random.Uint64())) / (1 << 63)
	}
	x, grad, g := make([]float64, n), make([]float64, n), l.Term()
	// moveTo sets x to the prox of g at a multiple of the factors.
	moveTo := func(multiple, step float64) { g.Prox(x, floats.ScaleTo(x, multiple, factors), step) }
	const projection = math.SmallestNonzeroFloat32

	moveTo(0, projection)
	f := l.Eval(grad, x)
	if !linalg.IsFinite(f) {
		clear(grad)
	}
	id.Smooth = []measure{single(f), mix(grad, factors), mix(in.Layout.Scale, factors)}
	moveTo(1/math.Sqrt(float64(n)), projection)
	id.Smooth = append(id.Smooth, single(l.Eval(nil, x)))
	id.Term = []measure{single(g.Value(x))}
	// A bound shows best from a point that is not far beyond it.
	for _, multiple := range []float64{1, 1e3, 1e6} {
		moveTo(multiple, projection)
		id.Term = append(id.Term, mix(x, factors))
	}
	if remote, ok := l.(framework.Remote); ok {
		return id, remote.Err()
	}
	return id, nil
}

// differs returns how the problem of a checkpoint is not this one, or nil.
func (id identity) differs(saved identity) error {
	switch {
	case saved.Name != id.Name:
		return fmt.Errorf("it is for %s, not %s", saved.Name, id.Name)
	case saved.Variables != id.Variables:
		return fmt.Errorf("it has %d variables, not %d", saved.Variables, id.Variables)
	case saved.Points != id.Points:
		return fmt.Errorf("its path has the length %d, not %d", saved.Points, id.Points)
	case !slices.EqualFunc(saved.Smooth, id.Smooth, measure.agrees):
		return errors.New("the data or the loss differ")
	case !slices.EqualFunc(saved.Term, id.Term, measure.agrees):
		return errors.New("the penalty or the bounds differ")
	}
	return nil
}
