package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// checkSolves requires G u = v on the factor's variables, for a v in the range of G.
func checkSolves(t *testing.T, rng *rand.Rand, c *Cholesky, gram [][]float64) {
	t.Helper()
	apply := func(u []float64) []float64 {
		v := make([]float64, len(u))
		for p, i := range c.Index {
			for q, j := range c.Index {
				v[p] += gram[i][j] * u[q]
			}
		}
		return v
	}
	v := apply(normals(rng, len(c.Index)))
	u := slices.Clone(v)
	c.Solve(u)
	if d := floats.Distance(apply(u), v, 2); !(d <= 1e-9*Norm(v)) {
		t.Fatalf("with %d variables the residual is %g", len(v), d)
	}
}

func TestCholeskyFollowsItsVariables(t *testing.T) {
	const n = 330
	for _, rows := range []int{500, 40} { // The second has dependent columns.
		rng := rand.New(rand.NewPCG(5, 6))
		gram := square(n, 0)
		Gram(gram, NewDense(rows, n, normals(rng, rows*n), ColMajor), 0)
		var c Cholesky
		for round := range 30 {
			outside := slices.DeleteFunc(rng.Perm(n), func(j int) bool { return slices.Contains(c.Index, j) })
			c.Append(gram, outside[:1+rng.IntN(len(outside))])
			checkSolves(t, rng, &c, gram)

			// A few go by rotations, and many by a new factorisation.
			leaving := rng.Perm(len(c.Index))[:1+rng.IntN(min(len(c.Index), []int{2, 200}[round%2]))]
			slices.Sort(leaving)
			stays := slices.Clone(c.Index)
			for _, p := range slices.Backward(leaving) {
				stays = slices.Delete(stays, p, p+1)
			}
			if c.Remove(gram, leaving); !slices.Equal(c.Index, stays) {
				t.Fatalf("the variables are %v, want %v", c.Index, stays)
			}
			checkSolves(t, rng, &c, gram)
		}
	}
}
