package contract

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
)

// checkTerm rests on the prox: with u = prox(v), the pull (v - u)/step is a subgradient at u.
func checkTerm(g terms.Separable, x []float64, random *rand.Rand) error {
	n, size := len(x), cmp.Or(linalg.MaxNorm(x), 1)
	for _, step := range []float64{1e-3, 0.1, 1, 10, 1e3} {
		v := floats.AddScaledTo(make([]float64, n), x, size, normals(n, random))
		u := make([]float64, n)
		g.Prox(u, v, step)
		against := floats.SubTo(make([]float64, n), u, v)
		floats.Scale(1/step, against)

		var face terms.Face
		near := g.Near(u)
		face.Set(&near, u, against)
		if linalg.MaxNorm(face.Slope) > slack*linalg.MaxNorm(against)+1e-12*size/step {
			return errors.New("the Penalty from Near does not have the slopes of the term: the result of Prox is not its minimum")
		}
		// The conjugate may end at a subgradient, so stay just inside.
		pull := floats.ScaleTo(v, -(1 - 1e-8), against)
		value := g.Value(u)
		got, want := g.Conjugate(pull), linalg.Dot(pull, u)-value
		if differ(got, want, math.Abs(value)+linalg.Norm(pull)*size*slack) && !math.IsInf(got, 1) {
			return fmt.Errorf("the term's Conjugate is %.6g at a subgradient v of a point x, and must be v'x - g(x) = %.6g", got, want)
		}
	}
	return nil
}
